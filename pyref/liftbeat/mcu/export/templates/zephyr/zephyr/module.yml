name: liftbeat
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig
