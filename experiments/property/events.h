/* The events and states that a property can name. */
#pragma once
#include "base/error.h"
#include "sim/common/observer.h"

#include <stddef.h>

/* The machine gives a TLB miss with its length; the monitors make an event of its end. */
enum { ITLB_FILL = OBSERVE_KINDS, DTLB_FILL, NO_KIND };
enum { ANY_DETAIL = -1 };

/* What tells the end of one occurrence from the end of another. */
enum event_key { KEY_CORE, KEY_THREAD, KEY_ADDRESS, KEY_CORE_AND_ADDRESS };

/* An event with an end is also a state: a core is in it while any that began there is open. */
struct named_event {
    const char *name;
    int kind, end, detail;
    enum event_key key;
};

/* The error for an unknown name lists them all. */
const struct named_event *event_find(const char *name, struct error *error);
