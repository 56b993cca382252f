// soundstep/1 calculus=mungo mutant=Par_U.fields expect=violation property=heap-safety rule=Call_S premise=WTF.types
class A[end] {
}
class B[({a; end} | {b; end}).end] {
    A p
    void a() { p = null }
    void b() { p = new A }
}
class main[{main; end}] {
    B p
    void main() {
        p = new B;
        p.b();
        p.a()
    }
}
