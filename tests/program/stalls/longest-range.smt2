; --domain polyhedra --propagation backward --decision longest-range --learning uip --seed 13 --no-simplify
(declare-fun x0 () (_ BitVec 2))
(declare-fun x1 () (Array (_ BitVec 2) (_ BitVec 2)))
(assert (not (not true)))
(assert (let ((?t0 (not true))) (not (and ?t0 ?t0))))
(assert (let ((?t0 ((as const (Array (Array (_ BitVec 2) (_ BitVec 2)) (Array (_ BitVec 2) (_ BitVec 2)))) x1))) (let ((?t1 (store x1 x0 x0))) (let ((?t2 (store ?t0 ?t1 ?t1))) (= ?t0 (store ?t2 ?t1 (select (store ?t2 ?t1 ?t1) (store ?t1 x0 x0))))))))
(assert (let ((?t0 (bvsub x0 #b10))) (let ((?t1 (bvsgt (bvsub x0 ?t0) (bvnot (bvmul ?t0 #b11))))) (let ((?t2 (store x1 x0 x0))) (let ((?t3 (store ((as const (Array (Array (_ BitVec 2) (_ BitVec 2)) (Array (_ BitVec 2) (_ BitVec 2)))) x1) ?t2 ?t2))) (let ((?t4 ((as const (Array Bool (Array (Array (_ BitVec 2) (_ BitVec 2)) (Array (_ BitVec 2) (_ BitVec 2))))) ?t3))) (let ((?t5 (= ?t4 (store ?t4 true ?t3)))) (not (xor (ite ?t1 ?t1 ?t5) (and ?t5 (and (= ?t0 #b01 ?t0) (= (store ?t2 x0 x0) ?t2))))))))))))
(check-sat)
(check-sat)
(push 1)
(check-sat)

