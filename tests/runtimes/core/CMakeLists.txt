polygate_add_unit_tests(core SOURCES handlers_test.cpp machine_test.cpp output_point_test.cpp LIBRARIES polygate_core polygate_kernel)
set_tests_properties(core/unit PROPERTIES LABELS "core;kernel")
