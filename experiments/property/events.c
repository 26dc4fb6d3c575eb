#include "experiments/property/events.h"

#include "base/allocate.h"
#include "sim/common/source.h"

#include <strings.h>

static const struct named_event events[] = {
    {"l1i.miss", OBSERVE_L1I_MISS, OBSERVE_L1I_FILL, ANY_DETAIL, KEY_CORE_AND_ADDRESS},
    {"l1d.miss", OBSERVE_L1D_MISS, OBSERVE_L1D_FILL, ANY_DETAIL, KEY_CORE_AND_ADDRESS},
    {"l2.miss", OBSERVE_L2_MISS, OBSERVE_L2_FILL, ANY_DETAIL, KEY_ADDRESS},
    {"l3.miss", OBSERVE_L3_MISS, OBSERVE_L3_FILL, ANY_DETAIL, KEY_ADDRESS},
    {"itlb.miss", OBSERVE_ITLB_MISS, ITLB_FILL, ANY_DETAIL, KEY_CORE_AND_ADDRESS},
    {"dtlb.miss", OBSERVE_DTLB_MISS, DTLB_FILL, ANY_DETAIL, KEY_CORE_AND_ADDRESS},
    {"branch.mispredict", OBSERVE_MISPREDICT, OBSERVE_REDIRECT, ANY_DETAIL, KEY_CORE},
    {"lock.wait", OBSERVE_BLOCK, OBSERVE_WAKE, WAIT_LOCK, KEY_THREAD},
    {"barrier.wait", OBSERVE_BLOCK, OBSERVE_WAKE, WAIT_BARRIER, KEY_THREAD},
    {"io.wait", OBSERVE_BLOCK, OBSERVE_WAKE, WAIT_IO, KEY_THREAD},
    {"os.block", OBSERVE_BLOCK, OBSERVE_WAKE, ANY_DETAIL, KEY_THREAD},
    {"running", OBSERVE_SWITCH_IN, OBSERVE_SWITCH_OUT, ANY_DETAIL, KEY_CORE},
    {"transaction", OBSERVE_TRANSACTION, OBSERVE_TRANSACTION, ANY_DETAIL, KEY_THREAD},
    {"l1i.fill", OBSERVE_L1I_FILL, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"l1d.fill", OBSERVE_L1D_FILL, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"l2.fill", OBSERVE_L2_FILL, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"l3.fill", OBSERVE_L3_FILL, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"branch.recover", OBSERVE_REDIRECT, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"atomic", OBSERVE_ATOMIC, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"lock.acquire", OBSERVE_LOCK_ACQUIRE, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"os.wake", OBSERVE_WAKE, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"os.switch", OBSERVE_SWITCH_IN, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"os.deschedule", OBSERVE_SWITCH_OUT, NO_KIND, ANY_DETAIL, KEY_CORE},
    {"os.preempt", OBSERVE_SWITCH_OUT, NO_KIND, DEPART_PREEMPTED, KEY_CORE},
};

const struct named_event *event_find(const char *name, struct error *error) {
    for (size_t i = 0; i < COUNT_OF(events); i++)
        if (strcasecmp(events[i].name, name) == 0) return &events[i];
    struct buffer names = {0};
    for (size_t i = 0; i < COUNT_OF(events); i++)
        buffer_print(&names, "%s%s", i ? ", " : "", events[i].name);
    fail(error, "there is no event '%.80s'; the events are %s", name, names.data);
    buffer_free(&names);
    return NULL;
}
