/* COHERENCE_OPERATIONS=100M in the environment makes the first test the long one. */
#include "base/text.h"
#include "tests/sim/coherence_tester.h"
#include "tests/support/harness.h"

#include <stdlib.h>

enum { OPERATIONS_PER_MACHINE = 2000, MACHINES_PER_FAULT = 200 };

START_TEST(random_traffic_is_coherent_and_takes_every_rule) {
    static struct coherence_result result;
    uint64_t operations = 800000;
    const char *wanted = getenv("COHERENCE_OPERATIONS");
    ck_assert(!wanted || parse_count(wanted, &operations, &result.error));
    for (uint64_t seed = 0; seed < operations / OPERATIONS_PER_MACHINE; seed++) {
        test_coherence(&mesi, seed, OPERATIONS_PER_MACHINE, &result);
        ck_assert_msg(result.passed, "seed %lu: %s", seed, result.error.text);
    }
    for (size_t state = 0; state < CACHE_STATE_COUNT; state++)
        for (size_t event = 0; event < CACHE_EVENT_COUNT; event++)
            ck_assert_msg(
                mesi.cache[state][event].defined == (result.cache_rules[state][event] > 0),
                "a cache never took %s in %s", cache_event_names[event], cache_state_names[state]);
    for (size_t state = 0; state < HOME_STATE_COUNT; state++)
        for (size_t event = 0; event < HOME_EVENT_COUNT; event++)
            ck_assert_msg(mesi.home[state][event].defined == (result.home_rules[state][event] > 0),
                          "the home never took %s in %s", home_event_names[event],
                          home_state_names[state]);
}
END_TEST

static const char *first_failure(const struct protocol *protocol) {
    static struct coherence_result result;
    for (uint64_t seed = 0; seed < MACHINES_PER_FAULT; seed++) {
        test_coherence(protocol, seed, OPERATIONS_PER_MACHINE, &result);
        if (!result.passed) return result.error.text;
    }
    return "it passed";
}

START_TEST(a_sharer_that_ignores_an_invalidation_is_caught) {
    struct protocol broken = mesi;
    broken.cache[CACHE_S][CACHE_ON_Inv].next = CACHE_S;
    assert_contains(first_failure(&broken), "a writer is not alone");
}
END_TEST

START_TEST(a_dropped_write_back_is_caught) {
    struct protocol broken = mesi;
    broken.home[HOME_Owned][HOME_ON_LastPutM].actions = DROP_SENDER;
    assert_contains(first_failure(&broken), "a stale value");
}
END_TEST

START_TEST(a_write_back_that_loses_its_race_is_caught) {
    struct protocol broken = mesi;
    broken.cache[CACHE_MI_A][CACHE_ON_Recall].to_home = ANSWER_CLEAN;
    assert_contains(first_failure(&broken), "a stale value");
}
END_TEST

START_TEST(a_lost_acknowledgement_is_caught) {
    struct protocol broken = mesi;
    broken.cache[CACHE_IS_D][CACHE_ON_Inv].to_requester = NO_MESSAGE;
    assert_contains(first_failure(&broken), "left busy");
}
END_TEST

START_TEST(an_eviction_without_recall_is_caught) {
    struct protocol broken = mesi;
    broken.home[HOME_Shared][HOME_ON_Replace] = mesi.home[HOME_Valid][HOME_ON_Replace];
    ck_assert_str_ne(first_failure(&broken), "it passed");
}
END_TEST

START_TEST(a_missing_rule_fails_loudly) {
    struct protocol broken = mesi;
    broken.home[HOME_ForwardedS][HOME_ON_NoCopy].defined = false;
    assert_contains(first_failure(&broken), "has no rule for NoCopy in state ForwardedS");
}
END_TEST

TEST_MAIN(random_traffic_is_coherent_and_takes_every_rule,
          a_sharer_that_ignores_an_invalidation_is_caught, a_dropped_write_back_is_caught,
          a_write_back_that_loses_its_race_is_caught, a_lost_acknowledgement_is_caught,
          an_eviction_without_recall_is_caught, a_missing_rule_fails_loudly)
