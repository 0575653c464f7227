const TABLE: readonly (readonly [record: string, members: string, leastBytes: number, length?: string])[] = [
  ['net_device', 'name', 16, 'IFNAMSIZ'],
  ['ifreq', 'ifr_name', 16, 'IFNAMSIZ'],
  ['task_struct', 'comm', 16, 'TASK_COMM_LEN'],
  ['genl_family', 'name', 16, 'GENL_NAMSIZ'],
  ['ethtool_drvinfo', 'driver version', 32],
  ['ethtool_drvinfo', 'fw_version', 32, 'ETHTOOL_FWVERS_LEN'],
  ['ethtool_drvinfo', 'bus_info', 32, 'ETHTOOL_BUSINFO_LEN'],
  ['snd_card', 'id driver', 16],
  ['snd_card', 'shortname', 32],
  ['snd_card', 'longname mixername', 80],
  ['snd_pcm', 'id name', 64],
  ['snd_rawmidi', 'id name', 64],
  ['i2c_adapter', 'name', 48],
  ['i2c_client', 'name', 20, 'I2C_NAME_SIZE'],
  ['i2c_board_info', 'type', 20, 'I2C_NAME_SIZE'],
  ['spi_board_info', 'modalias', 32, 'SPI_NAME_SIZE'],
  ['v4l2_capability', 'driver', 16],
  ['v4l2_capability', 'card bus_info', 32],
  ['v4l2_device', 'name', 36],
  ['v4l2_subdev', 'name', 32],
  ['video_device', 'name', 32],
  ['fb_fix_screeninfo', 'id', 16],
  ['fb_info.fix', 'id', 16],
  ['gendisk', 'disk_name', 32, 'DISK_NAME_LEN'],
  ['sockaddr_un', 'sun_path', 108, 'UNIX_PATH_MAX'],
];

export interface KernelArray {
  /** The macro for its length, or ''. */
  readonly length: string;
  /** In any release. */
  readonly leastBytes: number;
}

/**
 * Names that drivers fill in, as `struct.member`. They are arrays in every release, but an out-of-tree driver does
 * not hold their headers.
 */
export const KERNEL_ARRAYS: ReadonlyMap<string, KernelArray> = new Map(
  TABLE.flatMap(([record, members, leastBytes, length = '']) =>
    members.split(' ').map((member) => [`${record}.${member}`, { length, leastBytes }] as const),
  ),
);
