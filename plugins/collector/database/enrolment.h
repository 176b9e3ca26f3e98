#pragma once

#include "certificate.h"
#include "polygate/v1/link.pb.h"
#include "sql.h"

// Which certificate may speak as which gateway.

namespace polygate::collector {

/// All collectors on one database share it.
struct CentreIdentity {
  doors::KeyPair keys;
  std::string fingerprint;
};

/// The first collector makes it.
CentreIdentity load_identity(Sql& sql);

v1::InviteGatewayResponse invite(Sql& sql, const CentreIdentity& centre,
                                 const v1::InviteGatewayRequest& request, WallTime now);
/// The same certificate may repeat it, since the answer may have been lost.
v1::Pass enrol(Sql& sql, const CentreIdentity& centre, const std::string& fingerprint,
               const std::string& secret, WallTime now);
void revoke(Sql& sql, const v1::RevokeGatewayRequest& request, WallTime now);

/// Within a transaction: enrols a certificate again that the database has forgotten, by a restore.
/// False unless the pass is genuine, and newer than all that the database knows of that name.
bool honour(Sql& sql, const CentreIdentity& centre, const std::string& fingerprint,
            const v1::Pass& pass);

}  // namespace polygate::collector
