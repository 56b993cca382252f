// soundstep/1 calculus=mungo erratum=T2 expect=violation property=equivalence
class A[{a; {a; {b; <end, {a; end}>}}}] {
    void a() { unit }
    bool b() { false }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.a();
        p.a();
        if (p.b()) { unit } else { p.a() }
    }
}
