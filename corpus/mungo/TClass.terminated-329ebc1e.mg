// soundstep/1 calculus=mungo mutant=TClass.terminated expect=violation property=completion
class A[{a; end}] {
    void a() { unit }
}
class main[{main; end}] {
    A p
    void main() { p = new A }
}
