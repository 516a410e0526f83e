using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;

namespace ActorStorage.Cluster.Security;

/// <summary>Makes a cluster's own authority, and a folder of credentials for each host.</summary>
internal static class CertificateAuthority
{
    private const string KeyFile = "ca-key.pem";
    private const int YearsValid = 10;
    private const string ServerAuthenticationOid = "1.3.6.1.5.5.7.3.1";
    private const string ClientAuthenticationOid = "1.3.6.1.5.5.7.3.2";

    /// <summary>An authority that the folder already has signs again, so hosts can be added later.</summary>
    /// <returns>Each host's folder.</returns>
    public static string[] Issue(string folder, IReadOnlyList<string> hosts)
    {
        var bad = hosts.FirstOrDefault(host =>
            Uri.CheckHostName(host) == UriHostNameType.Unknown || host.Contains('%')
        );
        if (bad is not null)
            throw new BadInputException($"{UserText.Quote(bad)} is neither a host's name nor an address");
        Directory.CreateDirectory(folder);
        using var authority = Open(Path.Combine(folder, TlsIdentity.AuthorityFile), Path.Combine(folder, KeyFile));
        return [.. hosts.Select(host => Issue(authority, host, Path.Combine(folder, host.Replace(':', '-'))))];
    }

    private static X509Certificate2 Open(string certificatePath, string keyPath)
    {
        if (File.Exists(certificatePath))
        {
            try
            {
                return X509Certificate2.CreateFromPemFile(certificatePath, keyPath);
            }
            catch (Exception bad) when (bad is CryptographicException or ArgumentException or FileNotFoundException)
            {
                throw new BadInputException(
                    $"{certificatePath} and {KeyFile} beside it are no authority that can sign: {bad.Message}",
                    bad
                );
            }
        }
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(
            $"CN=ActorStorage {RandomNumberGenerator.GetHexString(8)}",
            key,
            HashAlgorithmName.SHA256
        );
        request.CertificateExtensions.Add(
            X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0)
        );
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        // From yesterday, for a host whose clock is behind.
        var authority = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddYears(YearsValid)
        );
        Save(keyPath, key.ExportPkcs8PrivateKeyPem(), secret: true);
        Save(certificatePath, authority.ExportCertificatePem(), secret: false);
        return authority;
    }

    private static string Issue(X509Certificate2 authority, string host, string folder)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var subject = new X500DistinguishedNameBuilder();
        var names = new SubjectAlternativeNameBuilder();
        subject.AddCommonName(host);
        if (IPAddress.TryParse(host, out var address))
            names.AddIpAddress(address);
        else
            names.AddDnsName(host);
        var request = new CertificateRequest(subject.Build(), key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());
        request.CertificateExtensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false)
        );
        // Every process is both a server and a client.
        request.CertificateExtensions.Add(
            new X509EnhancedKeyUsageExtension([new(ServerAuthenticationOid), new(ClientAuthenticationOid)], false)
        );
        using var signed = request.Create(
            authority,
            authority.NotBefore,
            authority.NotAfter,
            [1, .. RandomNumberGenerator.GetBytes(15)]
        );
        Directory.CreateDirectory(folder);
        Save(Path.Combine(folder, TlsIdentity.KeyFile), key.ExportPkcs8PrivateKeyPem(), secret: true);
        Save(Path.Combine(folder, TlsIdentity.CertificateFile), signed.ExportCertificatePem(), secret: false);
        Save(Path.Combine(folder, TlsIdentity.AuthorityFile), authority.ExportCertificatePem(), secret: false);
        return folder;
    }

    private static void Save(string path, string pem, bool secret) =>
        AtomicFile.Write(path, Encoding.ASCII.GetBytes(pem + "\n"), durable: true, ownerOnly: secret);
}
