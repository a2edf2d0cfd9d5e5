// Runs every test on every instruction set that this processor has.
#include <iostream>

#include "check.hpp"

int main() {
  int passed = 0, failed = 0;
  for (int set = 0; set <= static_cast<int>(germgrain::best_instruction_set()); ++set) {
    germgrain::use_instruction_set(static_cast<germgrain::InstructionSet>(set));
    for (const auto& [name, test] : registered_tests()) {
      try {
        test();
        ++passed;
      } catch (const std::exception& error) {
        std::cout << name << " on instruction set " << set << ": " << error.what() << "\n";
        ++failed;
      }
    }
  }
  std::cout << "C++ tests: " << passed << " passed, " << failed << " failed\n";
  return failed > 0 || passed == 0;
}
