// soundstep/1 calculus=mungo mutant=TCCh.same-fields expect=violation property=completion
class A[{d; end}] {
    void d() { unit }
}
class B[{a; {b; <{c; end}, end>}}] {
    A p
    void a() { p = new A }
    bool b() { false }
    void c() { p.d() }
}
class main[{main; end}] {
    B p
    void main() {
        p = new B;
        p.a();
        if (p.b()) { p.c() } else { unit }
    }
}
