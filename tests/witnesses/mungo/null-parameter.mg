// T13. WTP asks nothing of a parameter that holds no object.
// Printed rules: a well-typed configuration, stuck on a null receiver at x.use().
class Once[{use; end}] {
    void use() { unit }
}
class User[{run; end}] {
    void run(Once[{use; end}] -> Once[end] x) { x.use() }
}
state User[{run; end}].run(null)
