// soundstep/1 calculus=mungo mutant=TCPar.forgets-left expect=violation property=heap-safety rule=Call_S premise=WTH.fields
class A[end] {
}
class B[({a; end} | end).{b; end}] {
    A p
    void a(void x, A[end] -> none y) { p = y }
    void b() { unit }
}
class main[{main; end}] {
    B p
    A q
    void main() {
        p = new B;
        q = new A;
        p.a(unit, q);
        p.b()
    }
}
