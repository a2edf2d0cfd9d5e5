option(GERMGRAIN_SANITIZE "Run the C++ tests under AddressSanitizer and UBSan" OFF)

# Every file includes the whole library, so linking them shows that no header defines a symbol twice.
file(GLOB test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(germgrain_tests ${test_sources})
germgrain_own_target(germgrain_tests)
if(GERMGRAIN_SANITIZE)
  set(sanitize -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(germgrain_tests PRIVATE ${sanitize})
  target_link_options(germgrain_tests PRIVATE ${sanitize})
endif()
add_test(NAME germgrain_tests COMMAND germgrain_tests)
