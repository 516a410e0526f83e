using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cluster.Security;

/// <summary>One host's certificate, and the authority that must have signed its peers'.</summary>
internal sealed class TlsIdentity(X509Certificate2 certificate, X509Certificate2 authority)
{
    public const string AuthorityFile = "ca.pem";
    public const string CertificateFile = "cert.pem";
    public const string KeyFile = "key.pem";

    public X509Certificate2 Certificate => certificate;

    public static TlsIdentity Load(string folder)
    {
        string[] files = [AuthorityFile, CertificateFile, KeyFile];
        if (Array.Find(files, name => !File.Exists(Path.Combine(folder, name))) is { } missing)
            throw new BadInputException(
                $"--tls: {folder} has no {missing}. Name a host's folder, as the certificates command makes it."
            );
        try
        {
            using var read = X509Certificate2.CreateFromPemFile(
                Path.Combine(folder, CertificateFile),
                Path.Combine(folder, KeyFile)
            );
            // Windows does TLS only with a key that came from such a bundle.
            var identity = new TlsIdentity(
                X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), null),
                X509CertificateLoader.LoadCertificateFromFile(Path.Combine(folder, AuthorityFile))
            );
            return identity.Trusts(identity.Certificate)
                ? identity
                : throw new BadInputException(
                    $"--tls: {CertificateFile} in {folder} has expired, or was not signed by {AuthorityFile}"
                );
        }
        catch (Exception bad) when (bad is CryptographicException or ArgumentException)
        {
            throw new BadInputException($"--tls: the files in {folder} cannot be used: {bad.Message}", bad);
        }
    }

    /// <summary>Nothing listens beyond loopback without mutual TLS.</summary>
    public static void CheckListening(IPAddress address, string? tlsFolder)
    {
        if (address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any))
            throw new BadInputException(
                $"--listen needs the one address at which the other hosts reach this one, not {address}"
            );
        if (tlsFolder is not null)
            Load(tlsFolder);
        else if (!IPAddress.IsLoopback(address))
            throw new BadInputException(
                $"--listen {address} is not loopback, so it needs --tls DIR: see the certificates command"
            );
    }

    /// <summary>
    /// The authority signs for one cluster only, so its signature is membership, and names are not compared.
    /// </summary>
    public bool Trusts(X509Certificate? peer)
    {
        if (peer is not X509Certificate2 presented)
            return false;
        using var chain = new X509Chain { ChainPolicy = NewPolicy() };
        return chain.Build(presented);
    }

    /// <summary>It fetches nothing from the addresses that a stranger's certificate may name.</summary>
    public X509ChainPolicy NewPolicy() =>
        new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            CustomTrustStore = { authority },
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
}
