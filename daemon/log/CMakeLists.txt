find_package(spdlog REQUIRED)

palemap_library(palemap_log PRIVATE spdlog::spdlog)
