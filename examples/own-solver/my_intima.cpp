#include <intima/drivers/command_line.h>

int main(int argc, char** argv) {
  return intima::run_command_line(argc, argv);
}
