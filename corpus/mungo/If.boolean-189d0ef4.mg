// soundstep/1 calculus=mungo mutant=If.boolean expect=violation property=progress rule=If
class A[{a; <end, end>}] {
    void a() { unit }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        if (p.a()) { unit } else { unit }
    }
}
