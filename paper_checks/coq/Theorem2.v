(* Lemma 5 and Theorem 2, with the printed ϑ.

   The paper's proof of Lemma 5 needs ‖xᵏ⁺¹‖∞ ≤ R, which can fail. So let ‖xᵏ⁺¹‖∞ = mR with m > 1,
   and let c = −vᵀXₖ₊₁∇²f(xᵏ⁺¹)Xₖ₊₁v for a unit vector v. There are two bounds on c.

   (A) is the paper's estimate, with mR for R. It is the better the smaller ρ is.
   (B) comes from two probes xᵏ⁺¹ ± tXₖ₊₁v. They are still beyond R, so by Assumption 2.2 f is
       high at both, and cannot curve down much between them. It is the better the larger ρ is.

   A weighted sum of the two is free of ρ, and is enough. *)
From Coq Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Powers Counting Subproblem Model Step.

(* The probes' length t. The factor 0.9 keeps them strictly beyond R. *)
Definition probe m := 9 / 10 * (m - 1) / m.

(* mt = 0.9(m − 1), and so 0 < t < 1. *)
Lemma probe_bounds m : 1 < m -> m * probe m = 9 / 10 * (m - 1) /\ 0 < probe m < 1.
Proof.
  intros Hm. assert (m * probe m = 9 / 10 * (m - 1)) by (unfold probe; field; lra). nra.
Qed.

(* The arithmetic that joins (A) and (B). Bound t from below by (9/14)(m − 1) up to m = 7/5, and
   by (3/5)(m − 1) from there on. What is left is a quadratic inequality in m. *)
Lemma no_gap m :
  1 < m <= 3 / 2 -> 243 / 1000 * (m - 1) ^ 2 + 1 / 12 + m ^ 2 / 9 <= 2 * (probe m ^ 2 + 1 / 9).
Proof.
  intros Hm. destruct (probe_bounds m) as [product bounds]; [lra|].
  destruct (Rle_lt_dec m (7 / 5)).
  - assert (9 / 14 * (m - 1) <= probe m) by nra.
    assert ((9 / 14 * (m - 1)) ^ 2 <= probe m ^ 2) by (apply pow_incr; lra).
    pose proof (pow2_ge_0 (m - 5 / 4)). nra.
  - assert (3 / 5 * (m - 1) <= probe m) by nra.
    assert ((3 / 5 * (m - 1)) ^ 2 <= probe m ^ 2) by (apply pow_incr; lra).
    nra.
Qed.

Section SecondOrder.
  Context {n : nat} {H : vector -> R} {dH : vector -> vector} {d2H : vector -> nat -> vector}.
  Context {lam p gamma Rad eps : R} {x d : nat -> vector}.
  Hypothesis given : section_3 n H dH d2H lam p gamma Rad eps x d.

  Local Notation f := (f7 n H lam p).
  Local Notation G := (scaled_gradient dH lam p).
  Local Notation form := (scaled_hessian n d2H lam p).
  Local Notation L := (cubic_constant lam p gamma Rad).
  Local Notation theta := (theta lam p gamma Rad).

  (* Assumption 2.2, read backwards. *)
  Lemma high_beyond_R y j : orthant n y -> (j < n)%nat -> Rad < y j -> f (x O) < f y.
  Proof.
    intros feasible Hj beyond. apply Rnot_le_lt. intros low.
    assert (y j <= Rad) by now apply given. lra.
  Qed.

  (* With mR for R, L grows by a factor of at most m³. *)
  Lemma L_scaling m : 1 <= m -> cubic_constant lam p gamma (m * Rad) <= m ^ 3 * L.
  Proof.
    intros Hm. pose proof (ranges_2 given) as range. unfold cubic_constant. rewrite power_product by lra.
    assert (power m p <= m ^ 3).
    { pose proof (bernoulli_concave p (m - 1) ltac:(lra) ltac:(lra)) as tangent.
      replace (1 + (m - 1)) with m in tangent by ring. assert (m <= m ^ 3) by nra. nra. }
    assert (0 <= lam * power Rad p) by (apply Rmult_le_pos; [lra | apply power_nonnegative]).
    nra.
  Qed.

  Section LastStep.
    Variables (k : nat) (rho : R) (v : vector).
    Hypothesis low : f (x k) <= f (x O).
    Hypothesis rho_k : multiplier_22 n dH d2H lam p gamma Rad eps (x k) (d k) rho.
    Hypothesis unit : length n v = 1.
    Local Notation y := (x (S k)).
    Local Notation r := (length n (d k)).
    Local Notation c := (- form y v).

    (* (41) with s = mR. As m ≥ 1, its bracket γR(mR)² + ½λR^p is at most m²L. *)
    Lemma bound_A m :
      1 <= m -> (forall i, (i < n)%nat -> y i <= m * Rad) -> c <= 9 / 4 * rho + m ^ 2 * (L * r).
    Proof.
      intros Hm bounded. pose proof (ranges_2 given) as range. pose proof (length_nonnegative n (d k)).
      pose proof (bound_41 given k rho low rho_k (m * Rad) v bounded) as estimate.
      rewrite <- length_squared, unit in estimate.
      assert (0 <= lam * power Rad p * r).
      { repeat apply Rmult_le_pos; try lra. apply power_nonnegative. }
      assert (1 <= m ^ 2) by nra. unfold cubic_constant. nra.
    Qed.

    Section BeyondR.
      (* ‖y‖∞ = yⱼ = mR > R *)
      Variables (m : R) (j : nat).
      Hypothesis beyond : 1 < m.
      Hypothesis Hj : (j < n)%nat.
      Hypothesis attained : y j = m * Rad.
      Hypothesis bounded : forall i, (i < n)%nat -> y i <= m * Rad.
      Local Notation t := (probe m).

      (* The step multiplies no coordinate by more than 1 + ‖d‖. *)
      Lemma small_overshoot : m <= 1 + r.
      Proof. pose proof (ranges_2 given) as range. pose proof (grows_little given k low j Hj). nra. Qed.

      (* Entry j of either probe is at least (1 − t)mR > R. So f exceeds f(x⁰) there, and (21) at
         y bounds it from above. *)
      Lemma probe_is_high s :
        Rabs s = t -> f (x O) - f y < s * dot n (G y) v - t ^ 2 * c / 2 + L * (m * t) ^ 3 / 6.
      Proof.
        intros size. pose proof (ranges_2 given) as range. destruct (probe_bounds m beyond) as [product short].
        set (w := multiple s v).
        assert (Hw : length n w = t) by (unfold w; rewrite length_multiple, unit; lra).
        assert (high : f (x O) < f (moved y w)).
        { apply (high_beyond_R _ j); [|exact Hj|].
          - apply segment_in_orthant; [apply (iterates_positive given) | lra | lra].
          - pose proof (entry_le_length n w j Hj). assert (1 < m * (1 + w j)) by nra.
            rewrite moved_entry, attained. nra. }
        assert (overestimate : f (moved y w) - f y
                  <= model_22 n dH d2H lam p y w + cubic_constant lam p gamma (m * Rad) / 6 * t ^ 3).
        { rewrite <- Hw. apply (bound_21 given); [nra | | lra].
          intros i Hi. split; [now apply (iterates_positive given) | now apply bounded]. }
        unfold model_22, w in overestimate.
        rewrite dot_multiple, (form_multiple given), <- (pow2_abs s), size in overestimate.
        pose proof (L_scaling m ltac:(lra)). pose proof (pow_lt t 3 ltac:(lra)).
        fold w in overestimate. nra.
      Qed.

      (* The step has raised f. By (26) it has done so by at most ‖d‖²(L‖d‖/3 − ρ)/2. *)
      Lemma small_rise : f y - f (x O) <= (L * r / 3 - rho) / 8.
      Proof.
        pose proof (ranges_2 given) as range. pose proof (step_is_short given k).
        assert (rises : f (x O) < f y).
        { apply (high_beyond_R _ j); [apply (iterates_in_orthant given) | exact Hj | nra]. }
        pose proof (bound_26 given k rho low rho_k) as rise.
        assert (0 <= r ^ 2 <= 1 / 4) by nra.
        assert (0 < L * r / 3 - rho) by nra.
        nra.
      Qed.

      (* Add the two probes, so that the gradient cancels. As m − 1 ≤ ‖d‖,
         (mt)³ ≤ 0.729(m − 1)²‖d‖. *)
      Lemma bound_B : t ^ 2 * c <= (243 / 1000 * (m - 1) ^ 2 + 1 / 12) * (L * r) - rho / 4.
      Proof.
        pose proof (ranges_2 given) as range. destruct (probe_bounds m beyond) as [product short].
        pose proof (probe_is_high t ltac:(apply Rabs_pos_eq; lra)) as ahead.
        pose proof (probe_is_high (- t) ltac:(rewrite Rabs_Ropp; apply Rabs_pos_eq; lra)) as behind.
        assert (cube : L * (m * t) ^ 3 <= L * (729 / 1000 * (m - 1) ^ 2 * r)).
        { apply Rmult_le_compat_l; [apply Rlt_le, (L_positive given); lra|].
          rewrite product. pose proof small_overshoot. pose proof (pow2_ge_0 (m - 1)). nra. }
        pose proof small_rise. lra.
      Qed.

      (* In (B) plus one ninth of (A), ρ cancels. *)
      Lemma beyond_R : c <= 2 * (L * r).
      Proof.
        pose proof (ranges_2 given) as range. pose proof (step_is_short given k). pose proof small_overshoot.
        pose proof (bound_A m ltac:(lra) bounded) as A. pose proof bound_B as B.
        assert (0 <= L * r) by (pose proof (L_positive given Rad ltac:(lra)); nra).
        apply (Rmult_le_reg_l (t ^ 2 + 1 / 9)); [nra|].
        pose proof (no_gap m ltac:(lra)). nra.
      Qed.
    End BeyondR.

    (* Within R, (A) and the stopping test give c ≤ ‖d‖/ϑ, as in the paper. Beyond R,
       c ≤ 2L‖d‖ ≤ ‖d‖/ϑ. And ‖d‖/ϑ ≤ √ε. *)
    Lemma lemma_5 : rho <= 2 / 9 * (r / theta) -> - sqrt eps <= form y v.
    Proof.
      intros stops. pose proof (ranges_2 given) as range.
      pose proof (theta_bounds given) as radius. pose proof (in_the_ball given k) as ball.
      assert (r / theta <= sqrt eps) by (apply Rle_div_l; lra).
      assert (2 * (L * r) <= r / theta) by (apply -> Rle_div_r; nra).
      destruct (bounded_or_largest n y Rad) as [within | (j & Hj & beyond & largest)].
      - enough (c <= 9 / 4 * rho + 1 ^ 2 * (L * r)) by lra.
        apply bound_A; [lra | now rewrite Rmult_1_l].
      - enough (c <= 2 * (L * r)) by lra.
        assert (attained : y j = y j / Rad * Rad) by (field; lra).
        apply (beyond_R (y j / Rad) j); [nra | exact Hj | exact attained | now rewrite <- attained].
    Qed.
  End LastStep.

  (** * The count *)

  Definition decrease := theta ^ 2 * power eps (3 / 2) / 36.

  (* Lemmas 4 and 5 apply if the stopping test holds, and Lemma 3 if it fails. *)
  Lemma progress k :
    f (x k) <= f (x O) ->
    definition_2 n dH d2H lam p eps (x (S k)) \/ f (x (S k)) <= f (x k) - decrease.
  Proof.
    intros low. destruct (step_has_multiplier given k) as [rho rho_k].
    destruct (Rle_lt_dec rho (2 / 9 * (length n (d k) / theta))) as [stops | goes_on].
    - left. split.
      + intros i. now apply (lemma_4 given k rho).
      + apply (unit_vectors_suffice given). intros v unit. now apply (lemma_5 k rho).
    - right. now apply (lemma_3 given k rho).
  Qed.

  (* As f ≥ 0, the stopping test fails at most f(x⁰)/decrease times. One more step follows. *)
  Lemma second_order_count :
    exists k, INR k <= 36 * f (x O) / (theta ^ 2 * power eps (3 / 2)) + 1 /\
              definition_2 n dH d2H lam p eps (x k).
  Proof.
    pose proof (ranges_2 given) as range. pose proof (theta_bounds given) as radius.
    pose proof (power_positive eps (3 / 2) ltac:(lra)).
    assert (floor : forall k, 0 <= f (x k)) by (intros k; apply given, (iterates_in_orthant given)).
    assert (positive : 0 < decrease) by (assert (0 < theta ^ 2) by nra; unfold decrease; nra).
    destruct (stops_in_time _ _ decrease positive floor progress) as (k & count & stationary).
    exists (S k). split; [|exact stationary].
    replace (36 * f (x O) / (theta ^ 2 * power eps (3 / 2))) with (f (x O) / decrease).
    - rewrite S_INR. lra.
    - unfold decrease. field. lra.
  Qed.
End SecondOrder.

Theorem theorem_2_holds : theorem_2.
Proof. intros n H dH d2H lam p gamma Rad eps x d given. exact (second_order_count given). Qed.
