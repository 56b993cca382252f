// soundstep/1 calculus=mungo mutant=Call_S.usage-stays expect=violation property=fidelity rule=Call_S
class A[{a; end}] {
    void a() { unit }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.a()
    }
}
