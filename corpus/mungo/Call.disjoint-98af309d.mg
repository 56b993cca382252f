// soundstep/1 calculus=mungo mutant=Call.disjoint expect=violation property=lemma-12 rule=Call_S
class A[{a; {a; end} b; end}] {
    void a() { unit }
    void b(void p, A[{a; {a; end} b; end}] -> A[{a; {a; end} b; end}] y) { unit }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.b(unit, p);
        p.a();
        p.a()
    }
}
