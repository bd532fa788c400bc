palemap_test(core_test palemap_core)
