(* The quadratic model q of (22) at a point y > 0: its matrix, its radius ϑ, and the cubic
   overestimate (21). *)
From Coq Require Import Reals Lra FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Taylor Powers.

Arguments ranges_2 {n H dH d2H lam p gamma Rad eps x d}.
Arguments step_27a {n H dH d2H lam p gamma Rad eps x d}.
Arguments step_27b {n H dH d2H lam p gamma Rad eps x d}.

(* γs³ + ½λs^p. At s = R this is the constant in (21) and in ϑ, which we call L. *)
Definition cubic_constant lam p gamma s := gamma * s ^ 3 + lam * power s p / 2.

(* The vector Y∇²f(y)Yv. *)
Definition scaled_product n (d2H : vector -> nat -> vector) lam p (y v : vector) : vector :=
  fun i => y i * times n (d2H y) (scaled y v) i + lam * p * (p - 1) * power (y i) p * v i.

(* y + Yv *)
Definition moved (y v : vector) : vector := along y (scaled y v) 1.

Lemma moved_entry y v i : moved y v i = y i * (1 + v i).
Proof. unfold moved, along, scaled. ring. Qed.

(* The segment from y > 0 to y + Yv stays positive if ‖v‖ < 1. *)
Lemma segment_in_orthant n y v t :
  (forall i, (i < n)%nat -> 0 < y i) -> length n v < 1 -> 0 <= t <= 1 ->
  orthant n (along y (scaled y v) t).
Proof.
  intros positive short Ht i Hi. unfold along, scaled.
  specialize (positive i Hi). pose proof (entry_le_length n v i Hi).
  assert (0 <= 1 + t * v i) by nra. nra.
Qed.

Section Model.
  Context {n : nat} {H : vector -> R} {dH : vector -> vector} {d2H : vector -> nat -> vector}.
  Context {lam p gamma Rad eps : R} {x d : nat -> vector}.

  Local Notation f := (f7 n H lam p).
  Local Notation form := (scaled_hessian n d2H lam p).
  Local Notation product := (scaled_product n d2H lam p).
  Local Notation q := (model_22 n dH d2H lam p).
  Local Notation L := (cubic_constant lam p gamma).
  Local Notation theta := (theta lam p gamma Rad).

  (** * The matrix *)

  (* The quadratic form of (19) is ⟨v, Y∇²f(y)Yv⟩. *)
  Lemma form_is_product y v : form y v = dot n v (product y v).
  Proof. unfold scaled_hessian. termwise i Hi. unfold scaled_product, scaled. ring. Qed.

  Hypothesis given : section_3 n H dH d2H lam p gamma Rad eps x d.

  (* The matrix is the sum of Y∇²H(y)Y and a diagonal one, and both are symmetric. *)
  Lemma product_symmetric y u v : dot n u (product y v) = dot n v (product y u).
  Proof.
    assert (parts : forall u v, dot n u (product y v)
                      = dot n (scaled y u) (times n (d2H y) (scaled y v))
                        + sum n (fun i => lam * p * (p - 1) * power (y i) p * (u i * v i))).
    { intros u' v'. termwise i Hi. unfold scaled_product, scaled. ring. }
    rewrite !parts, times_symmetric by apply given.
    f_equal. termwise i Hi. ring.
  Qed.

  (* The form is homogeneous of degree 2. *)
  Lemma form_multiple y v t : form y (multiple t v) = t ^ 2 * form y v.
  Proof.
    rewrite !form_is_product.
    rewrite dot_comm, dot_multiple, dot_comm, product_symmetric.
    rewrite dot_comm, dot_multiple, dot_comm. ring.
  Qed.

  (* So a lower bound on the form need only be shown at unit vectors. *)
  Lemma unit_vectors_suffice y c :
    (forall v, length n v = 1 -> c <= form y v) -> forall v, c * dot n v v <= form y v.
  Proof.
    intros unit v. destruct (positive_or_zero n v) as [positive | zero].
    - assert (Hv : 0 < length n v) by now apply sqrt_lt_R0.
      assert (bound : c <= form y (multiple (/ length n v) v)).
      { apply unit. rewrite length_multiple, Rabs_pos_eq by auto with real. field. lra. }
      rewrite form_multiple in bound. apply Rle_div_r; [exact positive|].
      rewrite <- length_squared. eapply Rle_trans; [exact bound|]. right. field. lra.
    - rewrite form_is_product, !zero. lra.
  Qed.

  (** * The radius *)

  Lemma L_positive s : 0 < s -> 0 < L s.
  Proof.
    intros Hs. pose proof (ranges_2 given) as range. pose proof (power_positive s p Hs).
    pose proof (pow_lt s 3 Hs). unfold cubic_constant. nra.
  Qed.

  (* All that the proof uses of ϑ. *)
  Lemma theta_bounds : 0 < theta <= 1 / 2 /\ theta * L Rad <= 1 / 2.
  Proof.
    pose proof (ranges_2 given) as range. pose proof (L_positive Rad ltac:(lra)) as positive.
    unfold Statements.theta. fold (L Rad).
    assert (1 / L Rad * L Rad = 1) by (field; lra).
    unfold Rmin. destruct Rle_dec; nra.
  Qed.

  (** * The overestimate (21) *)

  (* The penalty's part of (20), for one coordinate. It uses p(1 − p)(2 − p) ≤ ½ and w³ ≤ rw². *)
  Lemma penalty_cubic y s w r :
    0 < y <= s -> - r <= w <= r -> r < 1 ->
    power (y * (1 + w)) p
    <= power y p * (1 + p * w + p * (p - 1) / 2 * w ^ 2) + power s p * r / 12 * w ^ 2.
  Proof.
    intros Hy Hw Hr. pose proof (ranges_2 given) as range. rewrite power_product by lra.
    pose proof (power_cubic p w ltac:(lra) ltac:(lra)) as taylor.
    pose proof (power_positive y p ltac:(lra)). pose proof (power_le y s p ltac:(lra) Hy).
    set (third := p * (p - 1) * (p - 2)) in *.
    assert (0 <= p * (1 - p) <= 1 / 4) by (pose proof (pow2_ge_0 (p - 1 / 2)); nra).
    assert (0 <= third <= 1 / 2) by (unfold third; nra).
    assert (w ^ 3 <= r * w ^ 2 /\ 0 <= r * w ^ 2) by nra.
    assert (third * w ^ 3 <= r * w ^ 2 / 2) by nra.
    assert (power y p * (third * w ^ 3) <= power s p * (r * w ^ 2 / 2)) by nra.
    nra.
  Qed.

  (* (21), with any s ≥ ‖y‖∞ in the place of R. Add the cubic overestimates of H and of the
     penalty, and use ‖Yv‖ ≤ s‖v‖. *)
  Lemma bound_21 y v s :
    0 < s -> (forall i, (i < n)%nat -> 0 < y i <= s) -> length n v < 1 ->
    f (moved y v) - f y <= q y v + L s / 6 * length n v ^ 3.
  Proof.
    intros Hs bounded short. pose proof (ranges_2 given) as range.
    set (h := scaled y v). set (r := length n v) in *.
    assert (inside : forall t, 0 <= t <= 1 -> orthant n (along y h t)).
    { intros t Ht. apply segment_in_orthant; auto. apply bounded. }
    assert (start : orthant n y) by (intros i Hi; apply Rlt_le, bounded, Hi).
    assert (loss : H (moved y v) <= H y + dot n h (dH y) + dot n h (times n (d2H y) h) / 2
                                    + gamma / 6 * length n h ^ 3).
    { apply cubic_overestimate; intros; apply given; auto. }
    assert (cube : gamma * length n h ^ 3 <= gamma * (s * r) ^ 3).
    { apply Rmult_le_compat_l, pow_incr; [lra|]. split; [apply length_nonnegative|].
      apply length_scaled; [lra|]. intros i Hi. specialize (bounded i Hi). lra. }
    assert (penalty : dot n h (dH y) + lam * sum n (fun i => power (moved y v i) p)
                      <= lam * sum n (fun i => power (y i) p)
                         + dot n (scaled_gradient dH lam p y) v
                         + lam * p * (p - 1) / 2 * sum n (fun i => power (y i) p * v i ^ 2)
                         + lam * power s p * r / 12 * dot n v v).
    { termwise i Hi. rewrite moved_entry. unfold h, scaled, scaled_gradient.
      pose proof (penalty_cubic (y i) s (v i) r (bounded i Hi) (entry_le_length n v i Hi) short).
      nra. }
    rewrite <- length_squared in penalty. fold r in penalty.
    unfold f7, model_22, scaled_hessian, cubic_constant. fold h. lra.
  Qed.
End Model.
