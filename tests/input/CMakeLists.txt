find_package(ZLIB REQUIRED)

palemap_test(input_test palemap_input ZLIB::ZLIB)
