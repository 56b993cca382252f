// soundstep/1 calculus=mungo erratum=T6 expect=violation property=own-choice rule=IfFalse_S
class A[({a; <end, end>} | {b; end}).end] {
    void a() { unit }
    bool b() { false }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.a();
        if (p.b()) { unit } else { unit }
    }
}
