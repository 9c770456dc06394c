# Figure 5 carried on: the stiff methods beside su, lu and au at K = 250.
eval canvas(7.4, 4.6)
set multiplot layout 1, 2 \
    title heading("Figure 5 carried on to {/:Italic t} = 10^6", MAIN_MODEL . tolerance(8)) \
    margins 0.085, 0.975, from_bottom(0.5), from_top(0.6) spacing 0.1
set xlabel "time {/:Italic t}"
set logscale xy
set xrange [0.07:1.5e6]
set format xy POWERS
set key top left
do for [panel = 1:2] {
    cost = word("operations cpu_seconds", panel)
    set ylabel word("operations 'CPU time (s), one thread'", panel)
    # su's cost is in proportion to t, so its last measurement is carried on.
    unset logscale
    stats [*:*] [*:*] csv("stiff") using (only(is("method", "su") && column("time") == 5, column(cost))) nooutput
    set logscale xy
    plot for [name in "su lu au chebyshev krylov"] csv("stiff") \
            using "time":(only(is("method", name), column(cost))) \
            with linespoints linestyle method(name) title name, \
        '+' using 1:($1 >= 5 ? STATS_max * $1 / 5 : NaN) with lines linestyle method("su") \
            linewidth 0.8 dashtype 3 title "su, extrapolated"
    unset key
}
unset multiplot
