using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace ActorStorage.Cluster.Control;

internal static class ControlToken
{
    /// <summary>Whether the request bears the token. The comparison takes constant time.</summary>
    public static bool IsIn(HttpRequest request, string token) =>
        token is not ""
        && CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(request.Headers.Authorization.ToString()),
            Encoding.UTF8.GetBytes($"Bearer {token}")
        );
}
