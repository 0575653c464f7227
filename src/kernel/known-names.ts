/** What the kernel's common macros and calls do, since an out-of-tree driver does not hold their headers. */

/** Constants that come from the architecture, the build or headers that an out-of-tree driver does not hold. */
export const WELL_KNOWN_CONSTANTS =
  /^(?:PAGE_(?:SIZE|SHIFT)|BITS_PER_\w+|NR_CPUS|MAX_NUMNODES|HZ|SZ_\d+[KMG]?|CONFIG_\w+|(?:L1|SMP)_CACHE_BYTES|ETH_(?:ALEN|HLEN|GSTRING_LEN)|IFNAMSIZ|(?:PATH|NAME)_MAX|[US]\d+_MAX|U?INT_MAX)$/;

export const RUN_TIME_NAMES =
  /^(?:nr_(?:cpu|node)_ids|num_(?:possible|online|present|active)_(?:cpus|nodes))$/;

export const CONSTANT_CALLS =
  /^(?:ARRAY_SIZE|sizeof_field|FIELD_SIZEOF|offsetofend|IS_ENABLED|_*[Aa]lignof_*|BUILD_BUG_ON_\w+|__must_be_\w+|__is_constexpr|__same_type|__builtin_(?:constant_p|types_compatible_p|choose_expr|object_size))$/;

/** Constant where their arguments are. */
export const ARITHMETIC_CALLS =
  /^(?:(?:min|max|clamp)(?:_t|3)?|MIN|MAX|(?:PAGE_)?ALIGN|round_?(?:up|down)|DIV_ROUND_UP|BIT(?:_ULL)?|BITS_TO_\w+|array3?_size|size_(?:add|mul|sub)|ilog2|order_base_2|round(?:up|down)_pow_of_two|hweight\d+|__builtin_\w+)$/;

/** Calls that only compute a value from their arguments. */
export const PURE_CALLS =
  /^(?:strn?len|(?:min|max|clamp)(?:_t|3)?|[lb]e\d+_to_cpu|cpu_to_[lb]e\d+|ntoh[sl]|ALIGN|round_?(?:up|down)|DIV_ROUND_UP|BITS?(?:_TO_\w+)?|ARRAY_SIZE|offsetof(?:end)?|sizeof_field|(?:struct|flex_array|array3?)_size|size_(?:add|mul|sub)|num_(?:possible|online|present)_(?:cpus|nodes)|container_of|netdev_priv|dev_name)$/;

export const SATURATING_HELPER =
  /^(?:(?:struct|flex_array|array3?)_size|struct_size_t|size_(?:add|mul|sub))$/;

export const ROUNDING = /^(?:(?:PAGE_)?ALIGN|round_?up|DIV_ROUND_UP)$/;

export const BUILT_IN_STRINGS =
  /^(?:__func__|__FUNCTION__|__FILE__|KBUILD_(?:MOD|BASE)NAME|UTS_(?:RELEASE|VERSION))$/;

export const RETURNS_STRING =
  /^(?:dev_name|dev_driver_string|pci_name|netdev_name|kobject_name|wiphy_name|__stringify)$/;

/** They assign to an argument that is passed without `&`. */
export const WRITING_MACROS =
  /^(?:swap|do_div|sector_div|(?:__|unsafe_)?get_user|WRITE_ONCE|\w+_irqsave|\w*poll_timeout\w*|rd[mt]s[rc]l?)$/;

/** Names and calls whose value fits 16 bits. */
export const SMALL_RESULTS =
  /^(?:[lb]e16_to_cpup?|ntohs|get_unaligned_[lb]e16|read[bw]|ioread(?:8|16)|in[bw]|hweight\w+|usb_endpoint_maxp|nla_len|nr_(?:cpu|node)_ids|num_\w+_(?:cpus|nodes))$/;

/** The limits of the wide types, which are no bound on a size. */
export const LARGE_CONSTANTS = /^(?:(?:U?(?:INT|L?LONG)|S?SIZE|[US](?:32|64))_(?:MAX|MIN)|SZ_\d+[GT])$/;

/** Calls, members and parameters that hold some `sizeof` of a driver's or an algorithm's own. */
export const OBJECT_SIZES =
  /^(?:crypto_\w+(?:size|alignmask)|(?:\w+_)?(?:priv|private|ctx)(?:_data)?_?(?:size|sz)|sizeof_\w+|alignmask|\w*_(?:ST|FLD|UN)_SZ_BYTES)$/;

/** They take a length as a `size_t`, or convert it as a function would. */
export const TAKES_ANY_SIZE =
  /^(?:mem(?:set|cpy|move|cmp|zero_explicit|set_io|cpy_(?:to|from)io)|copy_(?:to|from)_user|dmam?_(?:free_\w+|(?:un)?map_single|sync_single_\w+)|pci_free_consistent|sock_kz?free_s|kvfree_sensitive|get_order|size_(?:add|mul))$/;
