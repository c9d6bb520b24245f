#include "host/cli/program.hpp"

int main(int argc, char** argv) { return spat::cli::run_program(argc, argv); }
