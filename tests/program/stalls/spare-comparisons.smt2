; --domain bits --decision random --no-simplify
(define-sort A () (Array (_ BitVec 2) (_ BitVec 2)))
(declare-fun x0 () (_ BitVec 2))
(declare-fun x1 () A)
(assert (let ((?t0 ((_ zero_extend 3) ((_ zero_extend 1) #b0)))) (not (bvsgt (ite (= ((as const A) #b01) x1) #b00100
?t0) ?t0))))
(check-sat)
(assert (not (= (select ((as const A) x0) (bvadd x0 (bvlshr x0 #b00))) #b01)))
(check-sat-assuming ((let ((?t0 (bvadd x0 (bvlshr x0 #b00)))) (let ((?t1 (bvneg #b10))) (let ((?t2 ((_ zero_extend 1)
#b0))) (let ((?t3 (store (store x1 ?t0 ?t0) ?t1 ?t2))) (let ((?t4 ((as const (Array A A)) ?t3))) (let ((?t5 ((as
const A) x0))) (distinct ?t4 (ite (bvuge (ite (bvslt (select ?t5 ?t0) #b10) #b01 (bvadd ?t0 ?t2)) #b00) (store ?t4
(store ?t3 ?t1 #b11) ?t5) ((as const (Array A A)) ((as const A) ?t1)))))))))) (let ((?t0 ((as const (Array (Array A
A) (_ BitVec 2))) ((_ zero_extend 1) #b0)))) (= ?t0 ?t0))))
(push 1)
(check-sat)
(pop 1)
(check-sat)
(assert (let ((?t0 (bvadd x0 (bvlshr x0 #b00)))) (let ((?t1 (bvnot ?t0))) (let ((?t2 (bvsub x0 #b00))) (let ((?t3
(bvuge ?t1 ?t2))) (let ((?t4 (store x1 ?t0 ?t0))) (let ((?t5 (bvneg #b10))) (let ((?t6 ((_ zero_extend 1) #b0))) (let
((?t7 (store ?t4 ?t5 ?t6))) (let ((?t8 (store ?t7 ?t5 #b11))) (let ((?t9 ((as const A) x0))) (let ((?t10 (store ((as
const (Array A A)) ?t7) ?t8 ?t9))) (let ((?t11 (store ?t10 ?t4 x1))) (let ((?t12 (ite ?t3 ?t11 ((as const (Array A
A)) (store ?t7 ?t2 ?t5))))) (let ((?t13 (bvadd ?t0 ?t6))) (let ((?t14 (store ((as const (Array (Array A A) (_ BitVec
2))) ?t6) ?t10 ?t13))) (let ((?t15 ((as const A) ?t5))) (let ((?t16 (store ?t12 ?t8 ?t15))) (let ((?t17 (ite (=
(store ?t14 ?t11 ?t1) ?t14) ?t16 ?t16))) (let ((?t18 (select ?t17 ?t15))) (distinct ?t12 (store ?t17 ((as const A)
(bvsrem (ite (bvslt (select ?t9 ?t0) #b10) #b01 ?t13) #b01)) (ite ?t3 ?t18 (store ?t18 ?t0 ?t1))))))))))))))))))))))))
(check-sat)
