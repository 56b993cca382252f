// soundstep/1 calculus=mungo erratum=T4 expect=violation property=progress rule=Call
class A[({a; end} | {b; end}).end] {
    void a() { unit }
    void b() { unit }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.b();
        p;
        p.a()
    }
}
