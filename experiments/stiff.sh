# shellcheck shell=bash
# Figure 5 carried on to t = 1e6, with the stiff methods. K = 250, eps = 1e-8.
# needs: runs/k250
. "$ROOT/experiments/support/repairman.sh"

# The methods that take a step for each unit of rate times time stop at t = 5.
early=0.1,0.2,0.4,0.6,1,1.5,2,3,5
compare chebyshev "$(large 250)" 1e-8 $early --method chebyshev --measure failed --no-quad
compare krylov "$(large 250)" 1e-8 $early,10,100,1e3,1e4,1e5,1e6 --method krylov --measure failed --no-quad
columns='method, time, steps, operations, cpu_seconds'
{
    echo "${columns// /}"
    pick "$WORK/runs/k250/compare.csv" 'method != "auto"' "$columns"
    pick chebyshev/compare.csv 'failure == ""' "$columns"
    pick krylov/compare.csv 'failure == ""' "$columns"
} >stiff.csv

# overtakes METHOD OTHER COLUMN: "time,low,high" of the last crossover after which METHOD is the
# cheaper, on the times that both were measured at. The time is NaN if there is none, and
# then low is 0 if METHOD is the cheaper from the first time on.
overtakes() {
    pick stiff.csv "method == \"$1\" || method == \"$2\"" "time, method, $3" | sort -t, -gs -k1,1 |
        awk -F, -v method="$1" 'BEGIN { found = "NaN,NaN,NaN" }
            NR > 1 && $1 == time {
                gap = $2 == method ? $3 - cost : cost - $3
                if (low == "")
                    found = "NaN,0," time
                if (last_gap > 0 && gap <= 0)
                    found = low + (time - low) * last_gap / (last_gap - gap) "," low "," time
                if (gap > 0)
                    found = "NaN,NaN,NaN"
                last_gap = gap
                low = time
            }
            { time = $1; cost = $3 }
            END { print found }'
}

{
    echo basis,before,after,time,low,high
    for basis in operations cpu_seconds; do
        for pair in su,chebyshev lu,chebyshev au,chebyshev su,krylov lu,krylov au,krylov chebyshev,krylov; do
            echo "$basis,$pair,$(overtakes "${pair#*,}" "${pair%,*}" $basis)"
        done
    done
} >stiff-crossover.csv

full_size || exit 0
at() {
    pick krylov/compare.csv "time == $1" "$2"
}
claim jensen "Operations of krylov at K = 250, t = 1e6 over t = 100" "at most 3" \
    "$(calculate "$(at 1e6 operations) / $(at 100 operations)")" "at most 3"
claim jensen "Relative width of krylov's interval at K = 250, t = 1e6" "at most 1e-6" \
    "$(at 1e6 '(upper - lower) / value')" "at most 1e-6"
