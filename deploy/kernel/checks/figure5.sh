# shellcheck shell=dash disable=SC2034
# Prints the paper's comparison with rewiring. The debug checks that can be turned off are, since they would distort it.
boot_options="page_table_check=off lockdep.prove_locking=0"

prepare() {
  compile_c figure5 figure5.c
}

check() {
  figure5
}
