#pragma once

/* Such as "0.1.0". */
const char *varisim_version(void);
