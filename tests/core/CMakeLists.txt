find_package(Eigen3 3.4 REQUIRED NO_MODULE)

palemap_test(core_test palemap_core Eigen3::Eigen)
