# The colour, dash and point of each method. The command has a copy built in, for `jensen compare`.

# Okabe and Ito's colours, which readers with colour blindness can tell apart. Styles 1 to 8 are
# for series that are not methods.
COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #000000 #777777"
colour(i) = word(COLOURS, (i - 1) % 8 + 1)
dash(i) = (i - 1) % 5 + 1
mark(i) = int(word("7 5 9 13 11 6 4 8", (i - 1) % 8 + 1))
do for [i = 1:8] {
    set style line i linecolor rgb colour(i) linewidth 1.6 dashtype dash(i) \
        pointtype mark(i) pointsize 0.55
}

# Each method keeps one colour, dash and point throughout: linestyle method("su")
METHODS = "su lu au ace mace auto rk4 power jacobi gs sor direct gth standard vasd bvasd " . \
          "backward squaring chebyshev krylov"
method_number(name) = sum [m = 1:words(METHODS)] (word(METHODS, m) eq name ? m : 0)
method(name) = method_number(name) ? 10 + method_number(name) : 8
method_colour(name) = colour(method_number(name) ? method_number(name) : 8)
do for [i = 1:words(METHODS)] {
    set style line 10 + i linecolor rgb colour(i) linewidth 1.6 dashtype dash(i) \
        pointtype mark(i) pointsize 0.55
}
# The colours have come round to those of su, lu and au, beside which these two are drawn.
set style line method("chebyshev") linecolor rgb colour(4) dashtype 4 pointtype 13
set style line method("krylov") linecolor rgb colour(7) dashtype 1 pointtype 11
