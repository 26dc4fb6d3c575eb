#pragma once
#include "workloads/linux/program.h"
