/* Moved. */
#pragma once
#include "report/values/table.h"
