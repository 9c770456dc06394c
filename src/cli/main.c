/* The jensen command. */
#include "cli/dispatch.h"

int main(int argc, char **argv)
{
    jensen_error error = {0};
    return conclude(dispatch(argc, argv, NULL, &error), &error);
}
