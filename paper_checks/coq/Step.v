(* One step of the second order algorithm, from an iterate with f(xᵏ) ≤ f(x⁰): (26), Lemma 3,
   Lemma 4, and the estimate (41) to (45) in Lemma 5. *)
From Coq Require Import Reals Lra FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Taylor Powers Subproblem Model.

(* ρ is a multiplier for the solution v of (22) at y. *)
Definition multiplier_22 n dH d2H lam p gamma Rad eps y v :=
  is_multiplier n (scaled_gradient dH lam p y) (scaled_product n d2H lam p y)
                (theta lam p gamma Rad ^ 2 * eps) v.

Section Step.
  Context {n : nat} {H : vector -> R} {dH : vector -> vector} {d2H : vector -> nat -> vector}.
  Context {lam p gamma Rad eps : R} {x d : nat -> vector}.
  Hypothesis given : section_3 n H dH d2H lam p gamma Rad eps x d.

  Local Notation f := (f7 n H lam p).
  Local Notation G := (scaled_gradient dH lam p).
  Local Notation form := (scaled_hessian n d2H lam p).
  Local Notation L := (cubic_constant lam p gamma Rad).
  Local Notation theta := (theta lam p gamma Rad).
  Local Notation multiplier k := (multiplier_22 n dH d2H lam p gamma Rad eps (x k) (d k)).

  (** * Every step *)

  Lemma next_iterate k : x (S k) = moved (x k) (d k).
  Proof.
    extensionality i. rewrite moved_entry, (step_27b given). ring.
  Qed.

  (* ‖dₖ‖ ≤ ϑ√ε, which is the constraint of (22) ... *)
  Lemma in_the_ball k : 0 <= length n (d k) <= theta * sqrt eps.
  Proof.
    pose proof (ranges_2 given) as range. pose proof (theta_bounds given). pose proof (sqrt_pos eps).
    split; [apply length_nonnegative|]. apply length_le; [nra|].
    rewrite Rpow_mult_distr, pow2_sqrt by lra. apply given.
  Qed.

  (* ... and so ‖dₖ‖ ≤ ½. *)
  Lemma step_is_short k : 0 <= length n (d k) <= 1 / 2.
  Proof.
    pose proof (ranges_2 given) as range. pose proof (theta_bounds given). pose proof (in_the_ball k).
    assert (sqrt eps <= 1) by (rewrite <- sqrt_1; apply sqrt_le_1_alt; lra).
    nra.
  Qed.

  (* The remark after (27): a step at most halves a coordinate. *)
  Lemma iterates_positive k i : (i < n)%nat -> 0 < x k i.
  Proof.
    intros Hi. induction k as [|k IH]; [now apply given|].
    rewrite next_iterate, moved_entry.
    pose proof (step_is_short k). pose proof (entry_le_length n (d k) i Hi). nra.
  Qed.

  Lemma iterates_in_orthant k : orthant n (x k).
  Proof. intros i Hi. now apply Rlt_le, iterates_positive. Qed.

  (* (23) and (24): (22) is a problem of the kind that Subproblem.v treats. *)
  Lemma step_has_multiplier k : exists rho, multiplier k rho.
  Proof.
    pose proof (ranges_2 given) as range. pose proof (theta_bounds given).
    destruct (step_27a given k) as [feasible minimal].
    apply multiplier_exists.
    - apply (product_symmetric given).
    - apply Rmult_lt_0_compat; nra.
    - exact feasible.
    - intros v Hv. rewrite <- !form_is_product. now apply minimal.
  Qed.

  (** * A step from the level set *)

  Variables (k : nat) (rho : R).
  Hypothesis low : f (x k) <= f (x O).
  Hypothesis rho_k : multiplier k rho.
  Local Notation r := (length n (d k)).

  (* Assumption 2.2 applies to xᵏ. *)
  Lemma within_R i : (i < n)%nat -> 0 < x k i <= Rad.
  Proof.
    intros Hi. split; [now apply iterates_positive|]. apply given; auto using iterates_in_orthant.
  Qed.

  (* The paper goes on as if xᵏ⁺¹ ≤ R too. But a step that passes the stopping test need not lower
     f, so only this much is true. *)
  Lemma grows_little i : (i < n)%nat -> 0 < x (S k) i <= (1 + r) * Rad.
  Proof.
    intros Hi. split; [now apply iterates_positive|]. rewrite next_iterate, moved_entry.
    pose proof (within_R i Hi). pose proof (entry_le_length n (d k) i Hi). nra.
  Qed.

  (* ‖Xₖdₖ‖ ≤ R‖dₖ‖ *)
  Lemma moves_little : length n (scaled (x k) (d k)) <= Rad * r.
  Proof.
    pose proof (ranges_2 given) as range. apply length_scaled; [lra|].
    intros i Hi. pose proof (within_R i Hi). lra.
  Qed.

  (* (21) bounds the change of f by q(dₖ) + L‖dₖ‖³/6, and (25) bounds q(dₖ). *)
  Lemma bound_26 : f (x (S k)) - f (x k) <= - rho / 2 * r ^ 2 + L / 6 * r ^ 3.
  Proof.
    pose proof (ranges_2 given) as range. pose proof (step_is_short k).
    pose proof (bound_21 given (x k) (d k) Rad ltac:(lra) within_R ltac:(lra)) as overestimate.
    pose proof (bound_25 rho_k) as model_falls. cbv beta in model_falls.
    rewrite <- form_is_product, <- length_squared in model_falls.
    rewrite next_iterate. unfold model_22 in overestimate. lra.
  Qed.

  (* Lemma 3, for one step. If the stopping test fails, then ρ > 0, so ‖d‖ = ϑ√ε. In (26),
     ρ/2 > √ε/9 and L‖d‖/6 ≤ √ε/12, and the difference is √ε/36. *)
  Lemma lemma_3 :
    2 / 9 * (r / theta) < rho -> f (x (S k)) <= f (x k) - theta ^ 2 * power eps (3 / 2) / 36.
  Proof.
    intros goes_on. pose proof (ranges_2 given) as range. pose proof (theta_bounds given) as radius.
    pose proof (step_is_short k). pose proof (sqrt_pos eps).
    assert (0 <= r / theta) by (apply Rle_div_r; lra).
    assert (on_sphere : r ^ 2 = theta ^ 2 * eps).
    { rewrite length_squared. destruct (complementary_23b rho_k); [lra | assumption]. }
    assert (size : r = theta * sqrt eps).
    { unfold length. rewrite <- length_squared, on_sphere, sqrt_mult_alt, sqrt_pow2; nra. }
    replace (r / theta) with (sqrt eps) in goes_on by (rewrite size; field; lra).
    assert (cubic_term : L * r <= sqrt eps / 2) by (rewrite size; nra).
    assert (r ^ 2 * (L * r / 6 - rho / 2) <= r ^ 2 * (- sqrt eps / 36)) by nra.
    replace (theta ^ 2 * power eps (3 / 2)) with (r ^ 2 * sqrt eps).
    - pose proof bound_26. lra.
    - rewrite power_three_halves, on_sphere by lra. ring.
  Qed.

  (** * Lemma 4 *)

  (* What the model misses of ∇H(xᵏ⁺¹), and the bracket in (32). *)
  Let miss := less (less (dH (x (S k))) (dH (x k))) (times n (d2H (x k)) (scaled (x k) (d k))).
  Let bracket t := power (1 + t) p + (1 - p) * t ^ 2 - p * t - 1.

  (* (29) as repaired, with (31) and (32): subtract 1 + dᵢ times (23a). *)
  Lemma equation_29 i :
    (i < n)%nat ->
    G (x (S k)) i = x (S k) i * miss i + lam * p * power (x k i) p * bracket (d k i)
                    - rho * ((1 + d k i) * d k i).
  Proof.
    intros Hi. pose proof (step_is_short k). pose proof (entry_le_length n (d k) i Hi).
    pose proof (stationary_23a rho_k i Hi) as equation_23.
    apply (Rmult_eq_compat_l (1 + d k i)) in equation_23.
    assert (entry : x (S k) i = x k i * (1 + d k i)) by now rewrite next_iterate, moved_entry.
    unfold miss, bracket, less, scaled_gradient, scaled_product in *.
    rewrite entry, power_product by (apply iterates_positive, Hi || lra). lra.
  Qed.

  (* (30) as repaired: xᵏ⁺¹ ≤ (3/2)R, and the miss is at most ½γ(R‖d‖)². *)
  Lemma bound_30 i :
    (i < n)%nat -> - (gamma * Rad ^ 3 * r ^ 2) <= x (S k) i * miss i <= gamma * Rad ^ 3 * r ^ 2.
  Proof.
    intros Hi. pose proof (ranges_2 given) as range. pose proof (step_is_short k).
    assert (inside : forall t, 0 <= t <= 1 -> orthant n (along (x k) (scaled (x k) (d k)) t)).
    { intros t Ht. apply segment_in_orthant; [apply iterates_positive | lra | exact Ht]. }
    assert (remainder : length n miss <= gamma / 2 * length n (scaled (x k) (d k)) ^ 2).
    { unfold miss. rewrite next_iterate.
      apply gradient_remainder; [| |lra]; intros; apply given; auto using iterates_in_orthant. }
    assert (length n (scaled (x k) (d k)) ^ 2 <= (Rad * r) ^ 2).
    { apply pow_incr. split; [apply length_nonnegative | apply moves_little]. }
    set (most := gamma / 2 * (Rad * r) ^ 2).
    assert (- most <= miss i <= most) by (pose proof (entry_le_length n miss i Hi); unfold most; nra).
    assert (0 < x (S k) i <= 2 * Rad) by (pose proof (grows_little i Hi); nra).
    replace (gamma * Rad ^ 3 * r ^ 2) with (2 * Rad * most) by (unfold most; field).
    nra.
  Qed.

  (* The weight of coordinate i in (35) and (45). *)
  Lemma weight_bound i :
    (i < n)%nat -> 0 <= lam * (p * (1 - p)) * power (x k i) p <= lam * power Rad p / 4.
  Proof.
    intros Hi. pose proof (ranges_2 given) as range.
    assert (0 <= p * (1 - p) <= 1 / 4) by (pose proof (pow2_ge_0 (p - 1 / 2)); nra).
    pose proof (power_nonnegative (x k i) p).
    pose proof (power_le _ _ p ltac:(lra) (within_R i Hi)).
    assert (0 <= p * (1 - p) * power (x k i) p <= power Rad p / 4) by nra.
    nra.
  Qed.

  (* (34) follows from the repaired (33), and gives (35). *)
  Lemma bound_35 i :
    (i < n)%nat ->
    0 <= lam * p * power (x k i) p * bracket (d k i) <= lam * power Rad p / 2 * r ^ 2.
  Proof.
    intros Hi. pose proof (ranges_2 given) as range.
    pose proof (step_is_short k). pose proof (entry_le_length n (d k) i Hi).
    assert (bound_34 : 0 <= bracket (d k i) <= (1 - p) * r ^ 2).
    { pose proof (repaired_33_holds p (d k i) ltac:(lra) ltac:(lra)).
      assert (d k i ^ 2 <= r ^ 2) by nra. unfold bracket. nra. }
    assert (0 <= lam * p * power (x k i) p) by (apply Rmult_le_pos; [nra | apply power_nonnegative]).
    pose proof (weight_bound i Hi). pose proof (pow2_ge_0 r). nra.
  Qed.

  (* (36), from |dᵢ| ≤ ‖d‖ ≤ ½. *)
  Lemma bound_36 i :
    (i < n)%nat -> - (3 / 2 * rho * r) <= rho * ((1 + d k i) * d k i) <= 3 / 2 * rho * r.
  Proof.
    intros Hi. pose proof (step_is_short k). pose proof (entry_le_length n (d k) i Hi).
    pose proof (rho_nonnegative rho_k).
    assert (- (3 / 2 * r) <= (1 + d k i) * d k i <= 3 / 2 * r) by nra.
    nra.
  Qed.

  (* The three bounds add up to L‖d‖² + (3/2)ρ‖d‖ ≤ ε/4 + ε/6. *)
  Lemma lemma_4 i : rho <= 2 / 9 * (r / theta) -> (i < n)%nat -> Rabs (G (x (S k)) i) <= eps.
  Proof.
    intros stops Hi. pose proof (ranges_2 given) as range. pose proof (theta_bounds given) as radius.
    pose proof (in_the_ball k) as ball. pose proof (sqrt_pos eps).
    pose proof (sqrt_sqrt eps ltac:(lra)).
    assert (r <= sqrt eps / 2) by nra.
    assert (L * r <= sqrt eps / 2) by (pose proof (L_positive given Rad ltac:(lra)); nra).
    assert (r / theta <= sqrt eps) by (apply Rle_div_l; lra).
    assert (cubic_term : L * r * r <= eps / 4) by nra.
    assert (multiplier_term : rho * r <= eps / 9) by nra.
    pose proof (bound_30 i Hi). pose proof (bound_35 i Hi). pose proof (bound_36 i Hi).
    rewrite (equation_29 i Hi). apply Rabs_le. unfold cubic_constant in cubic_term. lra.
  Qed.

  (** * The curvature after the step *)

  (* (38) and (39), by Cauchy and Schwarz. *)
  Lemma bound_39 u :
    dot n u (times n (d2H (x k)) u) - gamma * Rad * r * dot n u u
    <= dot n u (times n (d2H (x (S k))) u).
  Proof.
    pose proof (ranges_2 given) as range. pose proof (length_nonnegative n u).
    set (change := less (times n (d2H (x (S k))) u) (times n (d2H (x k)) u)).
    assert (distance : length n (less (x (S k)) (x k)) <= Rad * r).
    { rewrite next_iterate. unfold moved. rewrite distance_along, Rmult_1_l by lra.
      apply moves_little. }
    assert (bound_38 : length n change <= gamma * (Rad * r) * length n u).
    { eapply Rle_trans; [apply given; apply iterates_in_orthant|].
      apply Rmult_le_compat_r; nra. }
    destruct (cauchy_schwarz n u change) as [lower _].
    unfold change in lower at 2. rewrite dot_less in lower. rewrite <- length_squared. nra.
  Qed.

  (* (45) as repaired, with the sign that (41) needs. By the upper bound in (33),
     (1 + t)² − (1 + t)^p ≥ (2 − p)t ≥ −2‖d‖. *)
  Lemma bound_45 i :
    (i < n)%nat ->
    - (lam * power Rad p / 2 * r)
    <= lam * p * (p - 1) * (power (x (S k) i) p - power (x k i) p * (1 + d k i) ^ 2).
  Proof.
    intros Hi. pose proof (ranges_2 given) as range.
    pose proof (step_is_short k). pose proof (entry_le_length n (d k) i Hi).
    rewrite next_iterate, moved_entry, power_product by (apply iterates_positive, Hi || lra).
    assert (gap : -2 * r <= (1 + d k i) ^ 2 - power (1 + d k i) p).
    { pose proof (repaired_33_holds p (d k i) ltac:(lra) ltac:(lra)). nra. }
    pose proof (weight_bound i Hi). nra.
  Qed.

  (* (41), (42) and (45), with any s ≥ ‖xᵏ⁺¹‖∞ where the paper has R. Read (24b) at w = (I + D)v,
     for which Xₖw = Xₖ₊₁v. *)
  Lemma bound_41 s v :
    (forall i, (i < n)%nat -> x (S k) i <= s) ->
    - (9 / 4 * rho + (gamma * Rad * s ^ 2 + lam * power Rad p / 2) * r) * dot n v v
    <= form (x (S k)) v.
  Proof.
    intros bounded. pose proof (ranges_2 given) as range. pose proof (step_is_short k).
    set (w := fun i => (1 + d k i) * v i). set (u := scaled (x (S k)) v).
    assert (same : scaled (x k) w = u).
    { extensionality i. unfold u, w, scaled. rewrite next_iterate, moved_entry. ring. }
    pose proof (semidefinite_24b rho_k w) as bound_37.
    rewrite <- form_is_product in bound_37.
    assert (bound_42 : rho * dot n w w <= rho * (9 / 4 * dot n v v)).
    { apply Rmult_le_compat_l; [apply rho_k|]. termwise i Hi. unfold w.
      assert ((1 + d k i) ^ 2 <= 9 / 4) by (pose proof (entry_le_length n (d k) i Hi); nra). nra. }
    assert (stretch : gamma * Rad * r * dot n u u <= gamma * Rad * r * (s ^ 2 * dot n v v)).
    { apply Rmult_le_compat_l; [apply Rmult_le_pos; nra|]. termwise i Hi. unfold u, scaled.
      assert (x (S k) i ^ 2 <= s ^ 2) by (apply pow_incr; split; [apply iterates_in_orthant|]; auto).
      nra. }
    assert (penalty : - (lam * power Rad p / 2 * r) * dot n v v
                      <= lam * p * (p - 1) * sum n (fun i => power (x (S k) i) p * v i ^ 2)
                         - lam * p * (p - 1) * sum n (fun i => power (x k i) p * w i ^ 2)).
    { termwise i Hi. unfold w. pose proof (bound_45 i Hi). pose proof (pow2_ge_0 (v i)). nra. }
    pose proof (bound_39 u).
    unfold scaled_hessian in *. rewrite same in bound_37. fold u. lra.
  Qed.
End Step.
