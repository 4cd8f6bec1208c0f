idf_component_register(SRCS "src/liftbeat.c" INCLUDE_DIRS "include")
