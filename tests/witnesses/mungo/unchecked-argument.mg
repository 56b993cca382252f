// T13. WTH does not look at an object that only a parameter reaches. This box is past `fill`, but empty.
// Printed rules: a well-typed configuration, stuck on a null receiver at f.use().
class Once[{use; end}] {
    void use() { unit }
}
class Box[{fill; {drain; end}}] {
    Once f
    void fill() { f = new Once }
    void drain() { f.use() }
}
class User[{run; end}] {
    void run(Box[{drain; end}] -> Box[end] x) { x.drain() }
}
state User[{run; end}].run(Box[{drain; end}] { f = null })
