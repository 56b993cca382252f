// soundstep/1 calculus=mungo mutant=TCBr.same-fields expect=violation property=completion
class A[{a; end}] {
    void a() { unit }
}
class B[{b; end c; end}] {
    A p
    void b() { unit }
    void c() { p = new A }
}
class main[{main; end}] {
    B p
    void main() {
        p = new B;
        p.c()
    }
}
