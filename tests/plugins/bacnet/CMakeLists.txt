polygate_add_unit_tests(bacnet LABEL io SOURCES codec_test.cpp round_trip.cpp LIBRARIES bacnet_codec)
