/* What a generated program's driver, and the stand-ins, may ask of the harness. */
typedef __SIZE_TYPE__ size_t;

struct input {
	long long a, b, c;
	const char *text;
	int starved; /* every allocation fails */
};

struct comparison {
	int id;
	void (*before)(const struct input *), (*after)(const struct input *);
	const struct input *inputs;
	int count;
};

void compare_all(const struct comparison *list);

/* What is said here is the behaviour that is compared. */
void note(long long value);
void show_text(const void *text);
void wire_send(const void *bytes, size_t size);
void say(const char *format, ...);

/* Each ends the run. */
void overflowed(void) __attribute__((noreturn));
void misused(const char *how) __attribute__((noreturn));
void give_up(void) __attribute__((noreturn));

/* Memory that is not part of the behaviour, filled with '#'. */
void *object(size_t size);
void *allocate(const char *pool, size_t size, unsigned int flags, int node);
void release(const char *pool, const void *block);

/* What an optimising compiler would know: the size of a member, and the counter of a flexible array. */
void declare_field(const void *start, size_t size);
void declare_counter(size_t offset, size_t size);
size_t known_room(const void *start);
void preset_counter(void *block, size_t count);

/* The bytes lie within one object, and within one member. */
void must_exist(const void *start, size_t size);
void must_fit(const void *start, size_t size);
void use_index(long long index);

/* Whatever is taken must be given back before the run ends. */
void take(const void *thing);
void give_back(const void *thing);

int toss(void);
void work(int step);
void passed(int line);
