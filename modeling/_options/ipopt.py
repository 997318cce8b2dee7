"""Ipopt's options, which scripts and IDAES hand to whichever solver they are given."""

from collections.abc import Mapping
from typing import Any

from evominlp._options.domains import POSITIVE
from evominlp._options.table import OPTIONS, Option

_MEANINGS = {
    "constr_viol_tol": "feasibility_tolerance",
    "max_iter": "max_iterations",
    "max_cpu_time": "time_limit",
    "max_wall_time": "time_limit",
}
_LOOSEST = 1e-4  # Ipopt's own constr_viol_tol, which no `tol` overrides
# The rest steer Ipopt's algorithm or its output. Each key is the start of the names beside it.
_WITHOUT_EFFECT = {
    "": """sb wantsol outlev halt_on_ampl_error option_file_name output_file file_print_level
        file_append s_max dual_inf_tol compl_inf_tol diverging_iterates_tol obj_scaling_factor
        fixed_variable_treatment dependency_detector dependency_detection_with_rhs kappa_d
        kappa_sigma kappa_soc honor_original_bounds check_derivatives_for_naninf grad_f_constant
        jac_c_constant jac_d_constant hessian_constant hessian_approximation
        hessian_approximation_space jacobian_approximation gradient_approximation
        findiff_perturbation slack_bound_push slack_bound_frac slack_move constr_mult_init_max
        constr_mult_reset_threshold mehrotra_algorithm fast_step_computation barrier_tol_factor
        fixed_mu_oracle tau_min sigma_max sigma_min line_search_method alpha_red_factor
        alpha_for_y alpha_for_y_tol alpha_min_frac accept_every_trial_step accept_after_max_steps
        tiny_step_tol tiny_step_y_tol theta_max_fact theta_min_fact obj_max_inc corrector_type
        recalc_y recalc_y_feas_tol soc_method perturb_always_cd perturb_inc_fact
        perturb_inc_fact_first perturb_dec_fact first_hessian_perturbation start_with_resto
        required_infeasibility_reduction evaluate_orig_obj_at_resto_trial inf_pr_output
        soft_resto_pderror_reduction_factor timing_statistics replace_bounds hsllib pardisolib
        skip_finalize_solution_call point_perturbation_radius constraint_violation_norm_type
        filter_margin_fact filter_max_margin filter_reset_trigger num_linear_variables
        ignore_variable_scaling ignore_constraint_scaling""",
    "acceptable_": "tol iter dual_inf_tol constr_viol_tol compl_inf_tol obj_change_tol",
    "adaptive_mu_": """globalization kkterror_red_iters kkterror_red_fact kkt_norm_type
        monotone_init_factor restore_previous_iterate""",
    "bound_": "push frac relax_factor mult_init_val mult_init_method mult_reset_threshold",
    "derivative_": "test test_first_index test_perturbation test_tol test_print_all",
    "expect_infeasible_": "problem problem_ctol problem_ytol",
    "jacobian_regularization_": "value exponent",
    "least_square_init_": "primal duals",
    "limited_memory_": """aug_solver max_history update_type initialization init_val init_val_max
        init_val_min max_skipping special_for_resto""",
    "linear_": "solver system_scaling scaling_on_demand",
    "ma27_": """print_level pivtol pivtolmax liw_init_factor la_init_factor meminc_factor
        skip_inertia_check ignore_singularity""",
    "ma57_": """print_level pivtol pivtolmax pre_alloc pivot_order automatic_scaling block_size
        node_amalgamation small_pivot_flag""",
    "ma77_": """print_level buffer_lpage buffer_npage file_size maxstore nemin small static u umax
        order""",
    "ma86_": "print_level nemin small static u umax scaling order",
    "ma97_": "print_level nemin small u umax scaling order solve_blas3",
    "max_": """soc filter_resets refinement_steps hessian_perturbation resto_iter
        soft_resto_iters""",
    "min_": "refinement_steps hessian_perturbation",
    "mu_": """strategy oracle init max max_fact min target linear_decrease_factor
        superlinear_decrease_power allow_fast_monotone_decrease""",
    "mumps_": "print_level pivtol pivtolmax mem_percent permuting_scaling pivot_order scaling",
    "neg_curv_test_": "tol reg",
    "nlp_": """lower_bound_inf upper_bound_inf scaling_method scaling_max_gradient scaling_min_value
        scaling_obj_target_gradient scaling_constr_target_gradient""",
    "pardiso_": "matching_strategy msglvl order max_iterative_refinement_steps",
    "print_": """level user_options options_documentation timing_statistics options_mode
        advanced_options info_string frequency_iter frequency_time""",
    "quality_function_": "norm_type centrality balancing_term max_section_steps",
    "residual_": "ratio_max ratio_singular improvement_factor",
    "resto_": "failure_feasibility_threshold penalty_parameter proximity_weight",
    "warm_start_": """init_point same_structure bound_push bound_frac slack_bound_push
        slack_bound_frac mult_bound_push mult_init_max entire_iterate target_mu""",
    "watchdog_": "shortened_iter_trigger trial_iter_max",
}
IPOPT_NAMES = {"tol", *_MEANINGS} | {
    start + end for start, ends in _WITHOUT_EFFECT.items() for end in ends.split()
}


def from_ipopt(given: Mapping[str, Any]) -> dict[str, Any]:
    """With Ipopt's names put into ours, or dropped. Ours take precedence."""
    ours, theirs = {}, {}
    for name, value in given.items():
        plain = name.removeprefix("OF_")  # Pyomo's mark for those that go into a file
        if plain not in IPOPT_NAMES:
            ours[name] = value
        elif value is not None:
            theirs[plain] = value
    mapped = {}
    if "tol" in theirs:  # we converge further anyway, so it can only loosen what is accepted
        tolerance = Option("tol", POSITIVE, None, "").check(theirs["tol"])
        if tolerance > OPTIONS["feasibility_tolerance"].default:
            mapped["feasibility_tolerance"] = min(tolerance, _LOOSEST)
    for name, meaning in _MEANINGS.items():
        if name in theirs:
            mapped[meaning] = OPTIONS[meaning]._replace(name=name).check(theirs[name])
    return ours | {name: value for name, value in mapped.items() if ours.get(name) is None}
