// soundstep/1 calculus=mungo mutant=Call.allowed expect=violation property=progress rule=Call
class A[end] {
    void a() { unit }
}
class main[{main; end}] {
    A p
    void main() {
        p = new A;
        p.a()
    }
}
