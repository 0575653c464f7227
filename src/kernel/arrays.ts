const TABLE: readonly (readonly [record: string, members: string, length?: string])[] = [
  ['net_device', 'name', 'IFNAMSIZ'],
  ['ifreq', 'ifr_name', 'IFNAMSIZ'],
  ['task_struct', 'comm', 'TASK_COMM_LEN'],
  ['genl_family', 'name', 'GENL_NAMSIZ'],
  ['ethtool_drvinfo', 'driver version'],
  ['ethtool_drvinfo', 'fw_version', 'ETHTOOL_FWVERS_LEN'],
  ['ethtool_drvinfo', 'bus_info', 'ETHTOOL_BUSINFO_LEN'],
  ['snd_card', 'id driver shortname longname mixername'],
  ['snd_pcm', 'id name'],
  ['snd_rawmidi', 'id name'],
  ['i2c_adapter', 'name'],
  ['i2c_client', 'name', 'I2C_NAME_SIZE'],
  ['i2c_board_info', 'type', 'I2C_NAME_SIZE'],
  ['spi_board_info', 'modalias', 'SPI_NAME_SIZE'],
  ['v4l2_capability', 'driver card bus_info'],
  ['v4l2_device', 'name'],
  ['v4l2_subdev', 'name'],
  ['video_device', 'name'],
  ['fb_fix_screeninfo', 'id'],
  ['fb_info.fix', 'id'],
  ['gendisk', 'disk_name', 'DISK_NAME_LEN'],
  ['sockaddr_un', 'sun_path', 'UNIX_PATH_MAX'],
];

/**
 * Names that drivers fill in, as `struct.member`, with the name of their length or ''. They are arrays in every
 * release, but an out-of-tree driver does not hold their headers.
 */
export const KERNEL_ARRAYS: ReadonlyMap<string, string> = new Map(
  TABLE.flatMap(([record, members, length = '']) =>
    members.split(' ').map((member) => [`${record}.${member}`, length] as const),
  ),
);
