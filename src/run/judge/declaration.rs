//! Judging the declared limits themselves. A declaration never excuses what the standard demands.

use super::{Judgement, Mismatch};
use crate::adapter::hello::Hello;
use crate::adapter::limits::{SHORTEST_EXPIRY_SECONDS, SHORTEST_PASSWORD};
use crate::result::Aspect;
use crate::suite::step::DeclaredLimit;

pub(crate) fn judge(limit: DeclaredLimit, hello: &Hello) -> Judgement {
    let forbidden = |got, wanted| Err(Mismatch::new(Aspect::Declaration, got, wanted));
    match limit {
        DeclaredLimit::ExpiryLimits => match hello.expiry_limits.iter().flatten().min() {
            Some(&seconds) if seconds < SHORTEST_EXPIRY_SECONDS => forbidden(
                phrase!("seen.expiry_limit", seconds),
                phrase!("seen.expiry_limit_at_least", seconds = SHORTEST_EXPIRY_SECONDS),
            ),
            _ => Ok(None),
        },
        DeclaredLimit::DuplicatePeriods if hello.duplicate_period_for(u32::MAX) == 0 => {
            forbidden(phrase!("seen.no_period"), phrase!("seen.some_period"))
        }
        DeclaredLimit::MaxPassword if hello.max_password() < SHORTEST_PASSWORD => forbidden(
            phrase!("seen.password_room", length = hello.max_password()),
            phrase!("seen.password_room_at_least", length = SHORTEST_PASSWORD),
        ),
        DeclaredLimit::DuplicatePeriods | DeclaredLimit::MaxPassword => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_fails_just_beyond_what_its_clause_allows() {
        let expiry = |limits: &[u32]| {
            judge(DeclaredLimit::ExpiryLimits, &Hello { expiry_limits: Some(limits.into()), ..Hello::default() })
        };
        assert!(expiry(&[1800, 600]).is_ok());
        assert_eq!(expiry(&[1800, 599]).unwrap_err().wanted.english(), "none under 600 s (Part 1 B7)");
        let periods = |periods: &[u32]| {
            judge(
                DeclaredLimit::DuplicatePeriods,
                &Hello { duplicate_periods: Some(periods.into()), ..Hello::default() },
            )
        };
        assert_eq!((periods(&[0, 60]).is_ok(), periods(&[0]).is_ok()), (true, false));
        let password =
            |length| judge(DeclaredLimit::MaxPassword, &Hello { max_password: Some(length), ..Hello::default() });
        assert_eq!((password(20).is_ok(), password(19).is_ok()), (true, false));
    }
}
