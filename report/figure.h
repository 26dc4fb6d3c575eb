/* Moved. */
#pragma once
#include "report/values/figure.h"
