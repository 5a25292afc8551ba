#include <fishway/base.h>

int
main (int argc, char **argv)
{
  return fw_main (argc, argv);
}
