#include "trial.h"
