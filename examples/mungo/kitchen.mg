// The hob and the oven of one cooker are used apart, and it is switched off only after both.
class Cooker[({boil; {drain; end}} | {heat; rec X.{bake; X cool; end}}).{off; end}] {
    int trays
    void boil() { print("boiling") }
    void drain() { print("drained") }
    void heat() { print("heating") }
    void bake() { trays = trays + 1 }
    void cool() { print(trays) }
    void off() { print("off") }
}

class Cook[{dinner; end}] {
    // Each parameter is one side of the same cooker.
    void dinner(Cooker[{boil; {drain; end}}] -> Cooker[end] hob,
                Cooker[rec X.{bake; X cool; end}] -> Cooker[end] oven) {
        hob.boil();
        oven.bake();
        hob.drain();
        oven.bake();
        oven.cool()
    }
}

class main[{main; end}] {
    Cooker cooker
    Cook cook
    void main() {
        cooker = new Cooker;
        cook = new Cook;
        cooker.heat();
        cook.dinner(cooker, cooker);
        cooker.off()
    }
}
