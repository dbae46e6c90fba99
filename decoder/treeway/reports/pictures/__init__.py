"""Pictures of links, trees and derivations, as SVG."""
