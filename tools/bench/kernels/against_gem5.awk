# Tabulates what tools/bench/gem5 measured: set, name, then for each of four machines the cycles and
# CPU seconds of gem5 and of varisim.
function magnitude(x) { return x < 0 ? -x : x }
BEGIN {
    print "| set | program | gem5 cycles | error: 4 cores | 1 core | ROB 32 | small L2 | gain from 4 cores: gem5, varisim | from ROB 128 | from the large L2 | times faster |"
    print "|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
}
NF < 18 { next } # the measurement failed, and has said why
{
    if (!programs[$1]++) sets[++set_count] = $1
    printf "| %s | %s | %d |", $1, $2, $3
    for (at = 3; at < 19; at += 4) {
        error = 100 * ($(at + 2) / $at - 1)
        errors[$1] += magnitude(error)
        printf " %+.1f%% |", error
    }
    for (at = 7; at < 19; at += 4) {
        theirs = $at / $3
        ours = $(at + 2) / $5
        far = magnitude(ours / theirs - 1) > 0.1
        reversed = magnitude(theirs - 1) > 0.02 && (theirs - 1) * (ours - 1) < 0
        far_count[$1] += far
        reversed_count[$1] += reversed
        printf (far || reversed ? " **%.2f, %.2f** |" : " %.2f, %.2f |"), theirs, ours
    }
    if (timed = $4 > 0) log_speed[$1] += log($4 / $6)
    printf " %s |\n", timed ? sprintf("%.0f", $4 / $6) : "n/a"
    fflush()
}
END {
    print "\n| set | mean absolute error | gains more than 10% off | gains of the wrong sign | times faster, geometric mean |"
    print "|---|--:|--:|--:|--:|"
    for (i = 1; i <= set_count; i++) {
        set = sets[i]
        n = programs[set]
        printf "| %s | %.1f%% | %d of %d | %d | %s |\n", set, errors[set] / (4 * n), far_count[set], 3 * n, reversed_count[set], timed ? sprintf("%.0f", exp(log_speed[set] / n)) : "n/a"
    }
}
