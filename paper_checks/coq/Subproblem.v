(* Conditions (23) and (24), which the paper cites: a global minimiser d of
   q(v) = ⟨g, v⟩ + ½⟨v, Bv⟩ on the ball ‖v‖² ≤ Δ has a multiplier ρ ≥ 0 with

       g + Bd + ρd = 0,     ρ = 0 or ‖d‖² = Δ,     B + ρI ⪰ 0.

   The proof only compares q(d) with q on lines through d. It needs no eigenvalues. *)
From Coq Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Calculus.

Section Ball.
  Variables (n : nat) (g : vector) (B : vector -> vector) (Delta : R) (d : vector).
  Let q v := dot n g v + dot n v (B v) / 2.

  Hypothesis B_symmetric : forall u v, dot n u (B v) = dot n v (B u).
  Hypothesis Delta_positive : 0 < Delta.
  Hypothesis feasible : dot n d d <= Delta.
  Hypothesis minimal : forall v, dot n v v <= Delta -> q d <= q v.

  (* ∇q(d) *)
  Let slope : vector := fun i => g i + B d i.

  Record is_multiplier (rho : R) : Prop := {
    rho_nonnegative : 0 <= rho;
    stationary_23a : forall i, (i < n)%nat -> g i + B d i + rho * d i = 0;
    complementary_23b : rho = 0 \/ dot n d d = Delta;
    semidefinite_24b : forall v, 0 <= dot n v (B v) + rho * dot n v v
  }.

  (** * Lines through d *)

  (* ⟨u + tv, B(u + tv)⟩, expanded. Symmetry moves the sum out of B, so that B need not be assumed
     linear. *)
  Lemma form_along u v t :
    dot n (along u v t) (B (along u v t))
    = dot n u (B u) + 2 * t * dot n v (B u) + t ^ 2 * dot n v (B v).
  Proof.
    rewrite dot_comm, dot_along, !(dot_comm n (B _)).
    rewrite (B_symmetric u (along u v t)), (B_symmetric v (along u v t)).
    rewrite !(dot_comm n (along u v t)), !dot_along, !(dot_comm n (B _)), (B_symmetric u v).
    ring.
  Qed.

  (* If d + tv lies in the ball, then q(d + tv) − q(d) ≥ 0. *)
  Lemma no_gain v t :
    dot n d d + 2 * t * dot n d v + t ^ 2 * dot n v v <= Delta ->
    0 <= t * dot n slope v + t ^ 2 / 2 * dot n v (B v).
  Proof.
    rewrite <- square_along. intros inside.
    pose proof (minimal _ inside) as higher. unfold q in higher.
    rewrite form_along, dot_along in higher.
    replace (dot n slope v) with (dot n g v + dot n v (B d)); [lra|].
    termwise i Hi. unfold slope. ring.
  Qed.

  (* So q does not fall in a direction in which d can move a little. *)
  Lemma no_descent v reach :
    0 < reach ->
    (forall t, 0 < t <= reach -> dot n d d + 2 * t * dot n d v + t ^ 2 * dot n v v <= Delta) ->
    0 <= dot n slope v.
  Proof.
    intros Hreach inside.
    apply (slope_at_least (fun t => t * dot n slope v + t ^ 2 / 2 * dot n v (B v)) _ 0 reach).
    - auto_derive; [trivial | field].
    - exact Hreach.
    - intros t Ht. pose proof (no_gain v t (inside t Ht)). lra.
  Qed.

  (* If ⟨w, −w⟩ ≥ 0, then w = 0. *)
  Lemma zero_entries w :
    0 <= dot n w (multiple (-1) w) -> forall i, (i < n)%nat -> w i = 0.
  Proof. rewrite dot_multiple. intros sign i Hi. pose proof (entry_le_square n w i Hi). nra. Qed.

  (* (23a), multiplied by v. *)
  Lemma slope_from_entries rho v :
    (forall i, (i < n)%nat -> slope i + rho * d i = 0) -> dot n slope v = - rho * dot n d v.
  Proof. intros zero. termwise i Hi. specialize (zero i Hi). nra. Qed.

  (** * A minimiser inside the ball *)

  (* d can move a little in every direction: t ≤ 1 and t(2|⟨d, v⟩| + ‖v‖²) ≤ Δ − ‖d‖² will do. *)
  Lemma room_inside v :
    dot n d d < Delta ->
    exists reach, 0 < reach /\
      forall t, 0 < t <= reach -> dot n d d + 2 * t * dot n d v + t ^ 2 * dot n v v <= Delta.
  Proof.
    intros inside.
    pose proof (square_nonnegative n v). pose proof (Rle_abs (dot n d v)).
    pose proof (Rabs_pos (dot n d v)).
    set (room := Delta - dot n d d). set (speed := 2 * Rabs (dot n d v) + dot n v v).
    assert (signs : 0 < room /\ 0 <= speed) by (unfold room, speed; lra).
    exists (room / (room + speed)). split; [apply Rdiv_lt_0_compat; lra|].
    intros t [Ht small]. apply Rle_div_r in small; [|lra].
    assert (t <= 1) by nra.
    assert (t * speed <= room) by nra.
    assert (0 <= t * (1 - t) * dot n v v) by (apply Rmult_le_pos; nra).
    unfold room, speed in *. nra.
  Qed.

  (* So ∇q(d) = 0, and then B ⪰ 0. *)
  Lemma multiplier_inside : dot n d d < Delta -> is_multiplier 0.
  Proof.
    intros inside.
    assert (flat : forall i, (i < n)%nat -> slope i + 0 * d i = 0).
    { intros i Hi. rewrite (zero_entries slope); [ring | | exact Hi].
      destruct (room_inside (multiple (-1) slope) inside) as (reach & Hreach & room).
      exact (no_descent _ reach Hreach room). }
    split; [lra | exact flat | now left |].
    intros v. destruct (room_inside v inside) as (t & Ht & room).
    pose proof (no_gain v t (room t ltac:(lra))) as gain.
    rewrite (slope_from_entries 0 v flat) in gain.
    assert (0 < t ^ 2) by nra. nra.
  Qed.

  (** * A minimiser on the sphere *)

  Section Sphere.
    Hypothesis on_sphere : dot n d d = Delta.
    Let rho := - dot n slope d / Delta.

    (* A line that is not tangent to the sphere meets it again, at d + tv with this t. *)
    Lemma chord v :
      dot n d v <> 0 -> exists t, 0 < dot n v v /\ t * dot n v v = -2 * dot n d v.
    Proof.
      intros oblique. destruct (positive_or_zero n v) as [positive | zero].
      - exists (-2 * dot n d v / dot n v v). split; [exact positive | field; lra].
      - now rewrite dot_comm, zero in oblique.
    Qed.

    (* q does not fall in a direction that points inwards, nor, as a limit, in a tangent one. *)
    Lemma no_descent_inwards v : dot n d v <= 0 -> 0 <= dot n slope v.
    Proof.
      intros inwards. apply (nonnegative_in_the_limit _ (- dot n slope d) 0). intros s Hs.
      set (w := along v d (- s)).
      assert (strictly : dot n d w < 0) by (unfold w; rewrite dot_along; nra).
      enough (ascent : 0 <= dot n slope w) by (unfold w in ascent; rewrite dot_along in ascent; lra).
      destruct (chord w) as (reach & positive & far_end); [lra|].
      apply (no_descent w reach); [nra|].
      intros t Ht. assert (t * dot n w w <= -2 * dot n d w) by nra. nra.
    Qed.

    (* Take v = −d. *)
    Lemma sphere_sign : 0 <= rho.
    Proof.
      pose proof (no_descent_inwards (multiple (-1) d)) as ascent. rewrite !dot_multiple in ascent.
      apply Rle_div_r; lra.
    Qed.

    (* w = ∇q(d) + ρd is tangent, by the choice of ρ. Take v = −w. *)
    Lemma sphere_stationary i : (i < n)%nat -> slope i + rho * d i = 0.
    Proof.
      set (w := along slope d rho). apply (zero_entries w).
      assert (tangent : dot n d (multiple (-1) w) = 0).
      { unfold w, rho. rewrite dot_multiple, dot_along, on_sphere, dot_comm. field. lra. }
      pose proof (no_descent_inwards (multiple (-1) w) ltac:(lra)).
      rewrite dot_comm. unfold w at 2. rewrite dot_along, !(dot_comm n (multiple _ _)), tangent.
      lra.
    Qed.

    (* At the far end of a chord, q(d + tv) − q(d) = ½t²⟨v, (B + ρI)v⟩. *)
    Lemma semidefinite_oblique v : dot n d v <> 0 -> 0 <= dot n v (B v) + rho * dot n v v.
    Proof.
      intros oblique. destruct (chord v oblique) as (t & positive & far_end).
      assert (product : dot n d v = - t * dot n v v / 2) by lra.
      assert (gain : 0 <= t * dot n slope v + t ^ 2 / 2 * dot n v (B v)).
      { apply no_gain. rewrite product. lra. }
      rewrite (slope_from_entries rho v sphere_stationary), product in gain.
      assert (t <> 0) by (intros ->; lra).
      assert (0 < t ^ 2) by nra. nra.
    Qed.

    (* A tangent v is the limit of the oblique v + sd. *)
    Lemma sphere_semidefinite v : 0 <= dot n v (B v) + rho * dot n v v.
    Proof.
      destruct (Req_dec (dot n d v) 0) as [tangent | oblique]; [|now apply semidefinite_oblique].
      apply (nonnegative_in_the_limit _ (2 * (dot n d (B v) + rho * dot n v d))
                                        (dot n d (B d) + rho * dot n d d)).
      intros s Hs.
      assert (oblique : dot n d (along v d s) <> 0) by (rewrite dot_along; nra).
      pose proof (semidefinite_oblique _ oblique) as sign.
      rewrite form_along, square_along in sign. lra.
    Qed.

    Lemma multiplier_on_sphere : is_multiplier rho.
    Proof. split; auto using sphere_sign, sphere_semidefinite. exact sphere_stationary. Qed.
  End Sphere.

  (* d lies inside the ball or on its sphere. *)
  Theorem multiplier_exists : exists rho, is_multiplier rho.
  Proof.
    destruct feasible as [inside | on_sphere]; eexists.
    - exact (multiplier_inside inside).
    - exact (multiplier_on_sphere on_sphere).
  Qed.

  (* (25) and the two displays after it: q(d) = −ρ‖d‖² − ½⟨d, Bd⟩ ≤ −½ρ‖d‖². *)
  Lemma bound_25 rho : is_multiplier rho -> q d <= - rho / 2 * dot n d d.
  Proof.
    intros [_ stationary _ semidefinite].
    assert (equation_25 : dot n g d + dot n d (B d) = - rho * dot n d d).
    { termwise i Hi. specialize (stationary i Hi). nra. }
    specialize (semidefinite d). unfold q. lra.
  Qed.
End Ball.

Arguments rho_nonnegative {n g B Delta d rho}.
Arguments stationary_23a {n g B Delta d rho}.
Arguments complementary_23b {n g B Delta d rho}.
Arguments semidefinite_24b {n g B Delta d rho}.
Arguments bound_25 {n g B Delta d rho}.
