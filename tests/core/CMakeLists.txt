find_package(Eigen3 3.4 REQUIRED NO_MODULE)

palemap_test(core_test palemap_core Eigen3::Eigen)
target_precompile_headers(core_test PRIVATE <Eigen/Core> <gmock/gmock.h> <random>)
